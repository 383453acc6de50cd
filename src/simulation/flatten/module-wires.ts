/** What all instances of a module share: its wires by number, and which of them are inputs. */
import type { Module } from '../../netlist/design.js';
import { wireTableOf } from '../../netlist/module-tables.js';
import type { WireTable } from '../../netlist/wire-table.js';

export interface ModuleWires {
  table: WireTable;
  inputs: ReadonlySet<number>;
}

export function wiresOf(module: Module): ModuleWires {
  const table = wireTableOf(module);
  const inputs = module.ports.filter(({ direction }) => direction === 'input');
  return { table, inputs: new Set(inputs.map(({ name }) => table.numberOf(name))) };
}
