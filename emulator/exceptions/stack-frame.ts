/**
 * The eight words that a Cortex-M saves on entry to a handler (ARMv7-M manual, B1.5.6 to B1.5.8):
 *
 *   r0  r1  r2  r3  r12  lr  return address  xPSR
 */
import type { Bus } from '../bus/bus.js';
import { FirmwareFault, hex } from '../faults.js';
import { LR, ORDERING, SP } from '../isa/arm/registers.js';
import { readStatus, writeStatus } from '../isa/arm/system.js';
import type { RegisterFile } from '../isa/instruction.js';
import { Value } from '../isa/value.js';
import { bitsOf, requireKnown, unsetOf } from './exceptions.js';

const SAVED = [0, 1, 2, 3, 12, LR];
const FRAME_BYTES = 32;
const Xpsr = { EXCEPTION: 0x1ff, PADDED: 1 << 9, THUMB: 1 << 24, IT: 0x0600fc00 };

export class StackFrames {
  /** By frame. xPSR has no room for what a comparison of partly unset words had settled. */
  private readonly orderings = new Map<number, { status: number; ordering: Value }>();

  constructor(
    private readonly bus: Bus,
    private readonly hasSaturation: boolean,
  ) {}

  /** `alignsToEight` is CCR.STKALIGN. */
  push(core: RegisterFile, returnAddress: number, exception: number, alignsToEight: boolean): void {
    const { bus } = this;
    const pointer = requireKnown(core.get(SP), 'the stack pointer');
    const padding = alignsToEight ? pointer & 4 : 0;
    const frame = (pointer - padding - FRAME_BYTES) >>> 0;
    const status = readStatus(core, this.hasSaturation).or(Xpsr.THUMB | (padding ? Xpsr.PADDED : 0) | exception);
    bus.stack.move(frame, 'adjust', bus.pc);
    const words = [...SAVED.map((register) => core.get(register)), Value.of(returnAddress), status];
    for (const [index, word] of words.entries()) {
      bus.store(frame + 4 * index, 4, bitsOf(word), unsetOf(word), true);
      bus.onStacked?.(frame + 4 * index, bitsOf(word));
    }
    this.orderings.set(frame, { status: bitsOf(status), ordering: core.get(ORDERING) });
    core.set(SP, frame);
  }

  /** Gives the return address, and the exception that was being handled there. */
  pop(core: RegisterFile): { address: number; exception: number } {
    const { bus } = this;
    const frame = requireKnown(core.get(SP), 'the stack pointer');
    bus.stack.move(frame, 'place', bus.pc);
    const load = (index: number): Value => Value.known(bus.load(frame + 4 * index, 4, true), bus.unset);
    for (const [index, register] of SAVED.entries()) core.set(register, load(index));
    const address = requireKnown(load(6), 'the return address on the stack');
    const status = load(7);
    const state = requireKnown(status.and(Xpsr.EXCEPTION | Xpsr.PADDED | Xpsr.THUMB | Xpsr.IT), 'xPSR on the stack');
    if ((state & (Xpsr.THUMB | Xpsr.IT)) !== Xpsr.THUMB) {
      const why = state & Xpsr.THUMB ? 'leads into an IT block, which is not modelled' : 'lacks the Thumb bit';
      throw new FirmwareFault('illegal-instruction', `xPSR on the stack is ${hex(bitsOf(status))}, and ${why}`);
    }
    writeStatus(core, status);
    const saved = this.orderings.get(frame);
    if (saved?.status === bitsOf(status)) core.set(ORDERING, saved.ordering);
    this.orderings.delete(frame);
    const pointer = frame + FRAME_BYTES + (state & Xpsr.PADDED ? 4 : 0);
    bus.stack.move(pointer, 'adjust', bus.pc);
    core.set(SP, pointer);
    return { address: (address & ~1) >>> 0, exception: state & Xpsr.EXCEPTION };
  }
}
