/**
 * How a device and the bus see each other. A device has registers, or shares a part of RAM with the firmware, or both,
 * and acts between accesses through events. It ends the run by throwing a `FirmwareFault` or `Finished`.
 */
import type { AddressRange } from '../../src/chip/memory.js';
import { dependsOnUnset, FirmwareFault } from '../faults.js';
import type { Site } from '../site.js';
import type { EventQueue } from './event-queue.js';

export interface Device {
  readonly registers?: Registers;
  readonly sharedRam?: SharedRam;
  /** The run's cycles count up to here, even if the firmware has finished earlier. */
  readonly idleAt?: number;
}

/** Words outside ROM and RAM. Offsets count from the start of `range`. */
export interface Registers {
  /** For messages, such as "the port". */
  readonly name: string;
  readonly range: AddressRange;
  /** Extra cycles for each access, which pass before the device sees it. */
  readonly waitStates?: number;
  /** Whether the word there can be reached by its bytes and halfwords. Default: no. */
  takesBytes?(offset: number): boolean;
  read(offset: number): number;
  /** The unset bits of what was just read. Default: none. */
  unsetAt?(offset: number): number;
  /**
   * `unset` marks the bits of the value that come from memory or a register that was never written. `lanes` has the
   * bits that are written at all, and the other two are 0 elsewhere.
   */
  write(offset: number, value: number, unset: number, lanes: number): void;
  /** Stalls a write until it can be taken. The events that fall due meanwhile fire before `write`. */
  awaitTurn?(offset: number): void;
  /**
   * Asked after a read: the first cycle at which it could give another value, if nothing is written. A loop that waits
   * on the register is skipped up to there, or is a hang if that is `NEVER`. Without this, every pass is executed.
   */
  changesAt?(offset: number): number;
  /** For such a hang, ends the sentence "the firmware waits on ...". */
  describeWait?(offset: number): string;
  /** At the cycle limit: the register that firmware has been reading over and over, if there is one. */
  longestWait?(): { reads: number; description: string } | undefined;
}

export function requireSetValue(unset: number, register: string): void {
  if (unset !== 0) throw new FirmwareFault('uninitialised-read', dependsOnUnset(`the value written to ${register}`));
}

/** Whole words of RAM that the device writes. The stack must keep out, and the device hears of each access first. */
export interface SharedRam {
  /** For messages, such as "the ring". */
  readonly name: string;
  readonly range: AddressRange;
  /** Called once for each word that a load touches, with the first byte that it takes from there. */
  noteRead(address: number): void;
  /** Called for each byte. */
  noteWrite(address: number): void;
}

/** The part whose range holds the address. Every access to a device comes through here, so it allocates nothing. */
export function ownerOf<Part extends Registers | SharedRam>(address: number, parts: readonly Part[]): Part | undefined {
  for (let index = 0; index < parts.length; index++) {
    const { range } = parts[index];
    if ((address - range.address) >>> 0 < range.size) return parts[index];
  }
  return undefined;
}

/** The access under way. */
export interface Moment {
  readonly pc: number;
  /** A device stalls the processor by moving this on. */
  cycle: number;
  siteOf(pc: number, cycle: number): Site;
}

/** The bus, as a device sees it. */
export interface DeviceHost extends Moment {
  readonly events: EventQueue;
  /** Tells the user what the run has had to take for granted. */
  assume(note: string): void;
  /** Only within the device's `sharedRam`: anywhere else, firmware would see that events fire late. */
  writeSharedWord(address: number, word: number): void;
}
