/**
 * Watches the stack pointer. A stack begins wherever firmware places it in RAM, and is judged only as it grows. Outside
 * RAM the pointer is a plain register, until an access through it fails.
 */

import type { AddressRange, ImageSymbol } from '../../src/chip/memory.js';
import { decimal, FirmwareFault, hex } from '../faults.js';
import type { StackMove } from '../isa/instruction.js';
import { contains } from './memories.js';

export interface Reserved extends AddressRange {
  name: string;
}

interface Stack {
  lowest: number;
  top: number;
  /** Absent: the pointer is in no RAM. */
  ram?: AddressRange;
  /** The variable that a task's stack lies in. */
  array?: ImageSymbol;
}

/** Firmware with more tasks than this has the depth of its oldest stacks counted afresh. */
const MAX_STACKS = 256;
/** A smaller variable cannot hold two exception frames, so a pointer into it has gone astray. */
const LEAST_TASK_STACK = 64;
/** What one instruction can reach from the pointer: a POP below it, an offset above. */
const REACH = { below: 64, above: 4096 };

export class StackGuard {
  peakBytes = 0;
  private stack: Stack = { lowest: 0, top: 0 };
  private placed = false;
  /** Those that firmware has left, and may come back to. */
  private readonly others: Stack[] = [];
  /** Where RISC-V's LUI or AUIPC set the upper part of the pointer, until the next move. */
  private upperPlacedAt?: number;

  /** The main RAM comes first. */
  constructor(
    private readonly rams: readonly AddressRange[],
    private readonly reserved: readonly Reserved[],
    private readonly symbols: readonly ImageSymbol[],
  ) {}

  /** With `top`, the stack so far. Moves within it need not be reported. */
  get lowest(): number {
    return this.stack.lowest;
  }

  get top(): number {
    return this.stack.top;
  }

  /** Of the stack that start-up code set, though firmware may have gone on to a task's. */
  get firstTop(): number {
    return (this.others.find(({ lowest, top }) => lowest < top) ?? this.stack).top;
  }

  move(pointer: number, kind: StackMove, pc: number): void {
    const { lowest, top, ram } = this.stack;
    if (this.placed && pointer >= lowest && pointer <= top) return;
    const adjusts = kind === 'adjust' && !this.completesAddress(pointer, pc);
    const isUpperPart = this.upperPlacedAt !== undefined;
    this.upperPlacedAt = kind === 'placeUpper' ? pc : undefined;
    // Large frames and `alloca` copy a lower address to the pointer of a stack that is already in use.
    const grows = pointer < lowest && (adjusts || (kind === 'copy' && lowest < top && !this.isOtherStack(pointer)));
    if (grows && ram) this.growTo(pointer, ram);
    else if (grows && this.ramBelow(pointer)) throw this.outsideRam(top);
    else if (adjusts && ram && lowest < top && !this.ramBelow(pointer)) throw this.outsideRam(pointer, ram);
    else this.place(pointer, !adjusts && !isUpperPart);
  }

  /** For an access that nothing answers: the fault, if the stack pointer is to blame. */
  strayAccess(address: number): FirmwareFault | undefined {
    const { top, ram } = this.stack;
    const isNear = address >= top - REACH.below && address < top + REACH.above;
    // A pointer that start-up code has only cleared does not explain the use of a null pointer.
    return this.placed && !ram && isNear && top !== 0 ? this.outsideRam(top) : undefined;
  }

  private ramBelow(pointer: number): AddressRange | undefined {
    return this.rams.find((ram) => contains(ram, pointer - 1));
  }

  private arrayBelow(pointer: number): ImageSymbol | undefined {
    return this.symbols.find((it) => it.kind === 'object' && it.size >= LEAST_TASK_STACK && contains(it, pointer - 1));
  }

  private knownAt(pointer: number): number {
    return this.others.findLastIndex(({ lowest, top }) => pointer >= lowest && pointer <= top);
  }

  private isOtherStack(pointer: number): boolean {
    const ram = this.ramBelow(pointer);
    if (ram && ram !== this.stack.ram) return true;
    const array = this.arrayBelow(pointer);
    return (
      this.knownAt(pointer) >= 0 || (array !== undefined && !contains(array, this.top - 1) && /stack/i.test(array.name))
    );
  }

  private completesAddress(pointer: number, pc: number): boolean {
    if (this.upperPlacedAt === undefined) return false;
    const entersRam = !this.stack.ram && this.ramBelow(pointer) !== undefined;
    return pc - this.upperPlacedAt === 4 || pc - this.upperPlacedAt === 2 || entersRam;
  }

  private place(pointer: number, keepsCurrent: boolean): void {
    const { others, stack } = this;
    const known = this.knownAt(pointer);
    const [resumed] = known < 0 ? [] : others.splice(known, 1);
    if (keepsCurrent && stack.ram && others.push(stack) > MAX_STACKS) others.shift();
    // The first stack is the linker script's, and was not meant to lie in a variable.
    const array = resumed || others.length === 0 ? undefined : this.arrayBelow(pointer);
    this.stack = resumed ?? { lowest: pointer, top: pointer, ram: this.ramBelow(pointer), array };
    this.placed = true;
  }

  private growTo(pointer: number, ram: AddressRange): void {
    const { top, array } = this.stack;
    if (pointer < ram.address) throw this.outsideRam(pointer, ram);
    const grown = (where: string, { address, size }: AddressRange): FirmwareFault => {
      const extent = `${where} at ${hex(address)} to ${hex(address + size - 1)}`;
      const message = `the stack has grown to ${decimal(top - pointer)} bytes: its pointer is ${hex(pointer)}, ${extent}`;
      return new FirmwareFault('stack-overflow', message);
    };
    if (array && pointer < array.address) throw grown(`out of ${array.name}`, array);
    const hit = this.reserved.find(
      ({ name, address, size }) => size > 0 && pointer < address + size && address < top && !(array && name === 'data'),
    );
    if (hit) throw grown(`into ${hit.name}`, hit);
    this.stack.lowest = pointer;
    this.peakBytes = Math.max(this.peakBytes, top - pointer);
  }

  /** `left` is the RAM that the stack began in, if it began in one. */
  private outsideRam(pointer: number, left?: AddressRange): FirmwareFault {
    const { address, size } = left ?? this.rams[0];
    const cause = `the stack pointer is ${hex(pointer)}, outside the ${decimal(size)} bytes of RAM at ${hex(address)}`;
    const more = left
      ? `the stack began at ${hex(this.top)}`
      : 'if the stack is in another RAM, declare that under `regions` in the SoC file, with `kind: ram`';
    return new FirmwareFault('stack-overflow', `${cause}\n  ${more}`);
  }
}
