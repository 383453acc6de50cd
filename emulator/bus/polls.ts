/** The loads whose value can change without the firmware's doing: those from registers and from shared RAM. */
import { hex } from '../faults.js';
import type { Registers } from './device.js';

export class Polls {
  count = 0;
  /** The cycle of the latest, and the first at which it could give another value. */
  latestAt = 0;
  changesAt = 0;
  private registers?: Registers;
  private offset = 0;

  noteRegister(registers: Registers, offset: number, cycle: number): void {
    this.count++;
    this.latestAt = cycle;
    this.changesAt = registers.changesAt?.(offset) ?? cycle;
    this.registers = registers;
    this.offset = offset;
  }

  noteSharedRam(cycle: number): void {
    this.count++;
    this.latestAt = cycle;
    this.changesAt = cycle;
    this.registers = undefined;
  }

  /** What a loop around the latest load waits on, if that is a register. */
  describeWait(): string | undefined {
    const { registers, offset } = this;
    if (!registers) return undefined;
    return (
      registers.describeWait?.(offset) ?? `${registers.name}'s register at ${hex(registers.range.address + offset)}`
    );
  }
}
