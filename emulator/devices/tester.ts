/** The tester, and the ring in RAM that it writes. The arrival of each word is an event. */

import type { AddressRange } from '../../src/chip/memory.js';
import type { Device, DeviceHost, SharedRam } from '../bus/device.js';
import { type DeviceEvent, NEVER } from '../bus/event-queue.js';
import { contains } from '../bus/memories.js';
import { decimal, FirmwareFault, hex, MachineError } from '../faults.js';
import type { TesterConfig } from '../machine.js';
import type { FeedCounter } from './scan-port.js';

export class Tester implements Device, SharedRam, FeedCounter {
  readonly sharedRam: SharedRam = this;
  readonly name = 'the ring';
  readonly range: AddressRange;
  nextArrival = NEVER;
  /** Words written so far. */
  private fed = 0;
  /** When the present stream began. */
  private startedAt = 0;
  private readonly arrival: DeviceEvent;
  /** For each slot: 0 until its word has been read, then 1 more than what firmware knew of FEED at that time. */
  private readonly readAt: Uint32Array;
  private feedSeen = 0;
  /** The word that the previous ring access was to, unless that access went back to an older word. */
  private latestRead = -1;

  constructor(
    private readonly config: TesterConfig,
    private readonly host: DeviceHost,
    ram: AddressRange,
    private readonly vectorsCaptured: () => number,
  ) {
    const { ringAddress, ringWords } = config;
    if (!(ringWords >= 1) || ringAddress % 4 !== 0 || !contains(ram, ringAddress, 4 * ringWords)) {
      throw new MachineError(`the ring of ${ringWords} words at ${hex(ringAddress)} is not whole words of RAM`);
    }
    this.range = { address: ringAddress, size: 4 * ringWords };
    this.readAt = new Uint32Array(ringWords);
    this.arrival = host.events.add((cycle) => this.deliverWord(cycle));
    this.scheduleNextWord();
  }

  readFeed(): number {
    this.feedSeen = this.fed;
    return this.fed;
  }

  restart(): void {
    [this.startedAt, this.fed, this.feedSeen, this.latestRead] = [this.host.cycle, 0, 0, -1];
    this.scheduleNextWord();
  }

  reportedOverrun(): FirmwareFault {
    const word = this.latestRead < 0 ? '' : ` after reading word ${decimal(this.latestRead)}`;
    const vector = `while vector ${decimal(this.vectorsCaptured())} was being loaded`;
    const cause = `FEED was ${decimal(this.feedSeen)}${word}, ${vector}`;
    return new FirmwareFault('ring-overflow', `the firmware found the ring overrun, and wrote 3 to RESULT: ${cause}`);
  }

  noteRead(address: number): void {
    const slot = this.slotOf(address);
    const word = this.wordIn(slot);
    if (word < 0) throw this.underrun(slot);
    if (this.readAt[slot] === 0) {
      this.readAt[slot] = this.feedSeen + 1;
      this.latestRead = word;
      this.config.onRead?.(word, this.host.cycle);
      this.scheduleNextWord();
      return;
    }
    if (address % 4 === 0 && this.runsAhead(slot)) throw this.underrun(this.fed);
    if (word !== this.latestRead) this.latestRead = -1;
  }

  noteWrite(address: number): void {
    const slot = this.slotOf(address);
    const word = this.wordIn(slot);
    if (word < 0 || this.readAt[slot] !== 0) return;
    throw this.overflow(`the firmware itself overwrote word ${decimal(word)} at cycle ${decimal(this.host.cycle)}`);
  }

  /**
   * On a later lap, a word that has not come shares its slot with one that was read before. Firmware is taken to want
   * the new word when it steps there straight from the newest one, unless it had seen from FEED that the whole ring
   * was there before it began on the old word: then it is working on that ringful in place.
   */
  private runsAhead(slot: number): boolean {
    const { fed } = this;
    return slot === fed % this.config.ringWords && this.latestRead === fed - 1 && this.readAt[slot] - 1 < fed;
  }

  private slotOf(address: number): number {
    return (address - this.config.ringAddress) >>> 2;
  }

  /** Negative while the slot is empty. */
  private wordIn(slot: number): number {
    const { ringWords } = this.config;
    return slot + ringWords * Math.floor((this.fed - 1 - slot) / ringWords);
  }

  private deliverWord(cycle: number): void {
    const { words, ringAddress, ringWords } = this.config;
    const slot = this.fed % ringWords;
    if (this.fed >= ringWords && this.readAt[slot] === 0 && !this.config.overwritesSilently) {
      throw this.overflow(`the tester overwrote word ${decimal(this.fed - ringWords)} at cycle ${decimal(cycle)}`);
    }
    this.host.writeSharedWord(ringAddress + 4 * slot, words[this.fed]);
    this.fed++;
    this.readAt[slot] = 0;
    this.scheduleNextWord();
  }

  private scheduleNextWord(): void {
    this.nextArrival =
      this.fed < this.config.words.length ? this.startedAt + this.config.arrivalCycle(this.fed) : NEVER;
    this.arrival.scheduleAt(this.nextArrival);
  }

  private overflow(cause: string): FirmwareFault {
    const vector = `while vector ${decimal(this.vectorsCaptured())} was being loaded`;
    return new FirmwareFault('ring-overflow', `${cause}, before it was read, ${vector}`);
  }

  private underrun(word: number): FirmwareFault {
    const total = this.config.words.length;
    const state = word < total ? `FEED is only ${decimal(this.fed)}` : `the tester sends only ${decimal(total)}`;
    const vector = `while vector ${decimal(this.vectorsCaptured())} is being loaded`;
    return new FirmwareFault('ring-underrun', `word ${decimal(word)} is read from the ring ${vector}, but ${state}`);
  }
}
