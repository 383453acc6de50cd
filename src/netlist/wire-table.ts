/**
 * A module's wires by number. Filling and searching a `Map` of a million names would take longer than parsing them, so
 * the readers fill this table and flattening reads it. `Module.wires` is made from it when something first asks for that,
 * and from then on is all that counts.
 */
import { IntList } from '../base/int-list.js';
import { NameTable } from '../base/name-table.js';
import { type Module, SINGLE_WIRE, type Wire, type WireReference } from './design.js';

export class WireTable {
  private readonly numbers = new NameTable();
  readonly names: readonly string[] = this.numbers.names;
  /** For each wire, its place in `declarations`. */
  private readonly kinds = new IntList();
  /** The first stands for no declaration, and the second for all plain ones. */
  private readonly declarations: Wire[] = [SINGLE_WIRE, SINGLE_WIRE];
  private readonly declaredInOrder = new IntList();

  /** A name that is not declared is a wire of one bit. */
  numberOf(name: string): number {
    const number = this.numbers.numberOf(name);
    if (number === this.kinds.length) this.kinds.push(0);
    return number;
  }

  /** An edit may have renamed the reference, or moved it here from another module. */
  find({ name, number }: WireReference): number {
    return number !== undefined && this.names[number] === name ? number : this.numberOf(name);
  }

  wire(number: number): Wire {
    return this.declarations[this.kinds.items[number]];
  }

  declare(number: number, wire: Wire): void {
    if (this.kinds.items[number] === 0) this.declaredInOrder.push(number);
    this.kinds.items[number] = wire === SINGLE_WIRE ? 1 : this.declarations.push(wire) - 1;
  }

  /** The declared wires come first. */
  toMap(): Map<string, Wire> {
    const wires = new Map<string, Wire>();
    for (const number of this.declaredInOrder.view()) wires.set(this.names[number], this.wire(number));
    for (const [number, name] of this.names.entries()) {
      if (this.kinds.items[number] === 0) wires.set(name, SINGLE_WIRE);
    }
    return wires;
  }
}

const unopened = new WeakMap<Module, WireTable>();

/** Gives the table that a new module takes its wires from. */
export function startWireTable(module: Module): WireTable {
  const table = new WireTable();
  const open = (wires: Map<string, Wire>): Map<string, Wire> => {
    unopened.delete(module);
    Object.defineProperty(module, 'wires', { value: wires, writable: true });
    return wires;
  };
  unopened.set(module, table);
  Object.defineProperty(module, 'wires', { get: () => open(table.toMap()), set: open });
  return table;
}

/** The wires as they are at present. */
export function wireTableOf(module: Module): WireTable {
  const read = unopened.get(module);
  if (read) return read;
  const table = new WireTable();
  for (const [name, wire] of module.wires) table.declare(table.numberOf(name), wire);
  return table;
}
