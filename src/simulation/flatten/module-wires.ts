/** What all instances of a module share: a number for each wire, and what its declarations say. */
import { NameTable } from '../../base/name-table.js';
import type { Module, Wire } from '../../netlist/design.js';

export class ModuleWires {
  readonly numbers: NameTable;
  readonly inputs: ReadonlySet<string>;
  /** Only those with a range, a sign or a pull. They are few, so they are quicker to search than all wires. */
  readonly special = new Map<string, Wire>();

  constructor({ wires, ports }: Module) {
    this.numbers = new NameTable(wires.size);
    this.inputs = new Set(ports.flatMap(({ name, direction }) => (direction === 'input' ? name : [])));
    wires.forEach((wire, name) => {
      if (wire.range || wire.signed || wire.pull) this.special.set(name, wire);
    });
  }
}
