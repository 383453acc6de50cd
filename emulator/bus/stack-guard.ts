/**
 * Watches the stack pointer. A stack begins wherever firmware places it, and is judged only as it grows, so firmware
 * that needs no stack may leave the pointer anywhere.
 */

import type { AddressRange } from '../../src/chip/memory.js';
import { decimal, FirmwareFault, hex } from '../faults.js';
import type { StackMove } from '../isa/instruction.js';
import type { Memory } from '../machine.js';

export interface Reserved extends AddressRange {
  name: string;
}

export class StackGuard {
  peakBytes = 0;
  /** The stack so far. Moves within it need not be reported. */
  lowest = 0;
  top = 0;
  private placed = false;
  /** Where RISC-V's LUI or AUIPC set the upper part of the pointer, until the next move. */
  private upperPlacedAt?: number;

  constructor(
    private readonly ram: Memory,
    private readonly reserved: readonly Reserved[],
  ) {}

  move(pointer: number, kind: StackMove, pc: number): void {
    if (this.placed && pointer >= this.lowest && pointer <= this.top) return;
    const completesAddress = kind === 'adjust' && this.completesAddress(pointer, pc);
    this.upperPlacedAt = kind === 'placeUpper' ? pc : undefined;
    // Large frames and `alloca` copy a lower address to the pointer of a stack that is already in use.
    const grows = pointer < this.lowest && (kind === 'adjust' || (kind === 'copy' && this.lowest < this.top));
    if (grows && !completesAddress) {
      this.growTo(pointer);
      return;
    }
    if (kind === 'adjust' && !completesAddress) this.requireInRam(pointer, pointer);
    this.placed = true;
    this.lowest = pointer;
    this.top = pointer;
  }

  private completesAddress(pointer: number, pc: number): boolean {
    if (this.upperPlacedAt === undefined) return false;
    const end = this.ram.address + this.ram.size;
    return pc - this.upperPlacedAt === 4 || pc - this.upperPlacedAt === 2 || (this.top > end && pointer <= end);
  }

  private growTo(pointer: number): void {
    const { top } = this;
    const hit = this.reserved.find(({ address, size }) => size > 0 && pointer < address + size && address < top);
    if (hit) {
      const extent = `${hex(hit.address)} to ${hex(hit.address + hit.size - 1)}`;
      throw overflow(
        `the stack has grown to ${decimal(top - pointer)} bytes`,
        pointer,
        `into ${hit.name} at ${extent}`,
      );
    }
    this.requireInRam(pointer, top);
    this.lowest = pointer;
    this.peakBytes = Math.max(this.peakBytes, top - pointer);
  }

  private requireInRam(pointer: number, top: number): void {
    const { address, size } = this.ram;
    if (pointer >= address && top <= address + size) return;
    const ram = `outside the ${decimal(size)} bytes of RAM at ${hex(address)}`;
    throw overflow(`the stack has moved from its top at ${hex(this.top)}`, pointer, ram);
  }
}

function overflow(cause: string, pointer: number, where: string): FirmwareFault {
  return new FirmwareFault('stack-overflow', `${cause}: its pointer is ${hex(pointer)}, ${where}`);
}
