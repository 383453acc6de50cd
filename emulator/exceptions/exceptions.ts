/**
 * How an engine and a processor's exception logic see each other. Both engines share that logic, and take an interrupt
 * between the same two instructions: the first pair, outside an IT block, that lies at or after `dueAt`.
 *
 * What a chip would take as a fault never enters a handler. It ends the run, at the instruction that caused it.
 */
import type { Device } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { dependsOnUnset, FirmwareFault } from '../faults.js';
import type { RegisterFile, Signal } from '../isa/instruction.js';
import type { Value } from '../isa/value.js';

export interface Exceptions {
  /** The processor's own registers on the bus. */
  readonly devices: Device[];
  /** The first cycle at which an exception is taken, unless firmware prevents it. Any store or signal may change it. */
  readonly dueAt: number;
  readonly trapsUnaligned?: boolean;
  /** Called at the end of the instruction that gives the signal. Sleep moves the bus's cycle on. */
  signal(signal: Signal, core: RegisterFile): void;
  /** Whether a jump there ends a handler. */
  isReturn(address: number): boolean;
  /** In place of the instruction at `address`: returns, or takes what is due. Gives the address to go on from. */
  attend(address: number, core: RegisterFile): number;
  /** For the control registers that show them. */
  sample?(name: 'time' | 'pending', half: 'low' | 'high'): number;
  /** What is being handled, and the instruction at which it was taken. */
  readonly handling?: { name: string; takenAt: number };
}

/** Between instructions, every register is a constant. */
export const bitsOf = ({ bits }: Value): number => (bits.constant as number) >>> 0;
export const unsetOf = ({ unset }: Value): number => (unset.constant as number) >>> 0;

export function requireKnown(value: Value, what: string): number {
  if (unsetOf(value) !== 0) throw new FirmwareFault('uninitialised-read', dependsOnUnset(what));
  return bitsOf(value);
}

export function sleepUntil(wakesAt: number, now: { cycle: number }): void {
  if (wakesAt === NEVER) {
    throw new FirmwareFault('timeout', 'the processor sleeps with RESULT unwritten, and nothing can wake it');
  }
  now.cycle = Math.max(now.cycle, wakesAt);
}
