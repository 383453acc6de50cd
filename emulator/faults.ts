/** How a run ends, and how its messages spell numbers. */
import type { FaultCode } from './machine.js';

/** Thrown by the write to RESULT, or by the return of the function that the run began with. */
export class Finished {
  constructor(
    readonly value: number,
    readonly byReturn = false,
  ) {}
}

/** Thrown where the firmware goes wrong. The engine adds the site and returns it as the run's fault. */
export class FirmwareFault extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
  ) {
    super(message);
  }
}

/** The machine cannot be set up as described, so no firmware has run. */
export class MachineError extends Error {
  override readonly name = 'MachineError';
}

/** The Unicorn engine was asked for and cannot be loaded. The message says what to install. */
export class UnicornMissingError extends Error {
  override readonly name = 'UnicornMissingError';
}

export function hex(value: number, digits = 8): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, '0')}`;
}

export function decimal(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function dependsOnUnset(what: string): string {
  return `${what} depends on memory or a register that was never written`;
}

export function endlessLoop(waitingOn?: string): FirmwareFault {
  const cause = waitingOn ? `waits on ${waitingOn}` : 'is in a loop that nothing can end';
  return new FirmwareFault('timeout', `RESULT is unwritten, and the firmware ${cause}`);
}
