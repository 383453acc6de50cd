/** A module's wires by number. Filling and searching a `Map` of a million names would take longer than parsing them. */
import { IntList } from '../base/int-list.js';
import { NameTable } from '../base/name-table.js';
import { SINGLE_WIRE, type Wire, type WireReference } from './design.js';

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
