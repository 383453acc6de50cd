/** The pins of a module or a library cell, by number, and which of them each connection of an instance goes to. */
import { counted } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { Cell } from '../../netlist/cell.js';
import type { Design, Instance } from '../../netlist/design.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';

export class PinTable {
  readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();
  /** For each pin, the count of `instances` when it was last connected. */
  private readonly connectedIn: number[] = [];
  private instances = 0;

  constructor(
    private readonly design: Design,
    private readonly listed: string[],
    private readonly cell?: Cell,
  ) {
    for (const pin of listed) if (!this.numbers.has(pin)) this.add(pin);
  }

  /** A pin's number for each connection. */
  pinsOf({ type, connections }: Instance): number[] {
    this.instances++;
    return connections.map(({ pin: named, offset }, place) => {
      const name = named ?? this.pinAt(type, place, offset);
      const pin = this.numbers.get(name) ?? this.addUnlisted(type, name, offset);
      if (this.connectedIn[pin] === this.instances)
        throw this.design.source.error(offset, `pin ${name} is connected twice`);
      this.connectedIn[pin] = this.instances;
      return pin;
    });
  }

  private add(name: string): number {
    this.numbers.set(name, this.names.length);
    this.connectedIn.push(0);
    return this.names.push(name) - 1;
  }

  private pinAt(type: string, place: number, offset: number | undefined): string {
    const { source, modules } = this.design;
    const order = this.cell?.order;
    const pin = modules.has(type) ? undefined : order?.[place];
    if (pin !== undefined) return pin;
    if (modules.has(type) || order) throw source.error(offset, `${type} has only ${counted(place, 'port')}`);
    throw source.error(offset, `Liberty gives no order of pins, so connect those of ${type} by name`);
  }

  /** A library need not list a cell's supply pins, so on a cell all pass that are named like one. */
  private addUnlisted(type: string, name: string, offset: number | undefined): number {
    if (this.cell && supplyLevelOf(name) !== undefined) return this.add(name);
    throw this.design.source.error(offset, `${type} has no pin ${name}\n  it has ${listNames(this.listed, 12)}`);
  }
}
