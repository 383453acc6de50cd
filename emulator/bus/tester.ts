/**
 * The tester and its ring. Words are delivered lazily, but always before firmware can see the ring or FEED and before
 * each capture, so a fault still names the exact cycle and vector.
 */

import type { AddressRange } from '../../src/chip/memory.js';
import { decimal, FirmwareFault } from '../faults.js';
import type { TesterConfig } from '../machine.js';

export class Tester {
  /** Words written so far. */
  fed = 0;
  nextArrival: number;
  readonly ring: AddressRange;
  /** For each slot: 0 until its word has been read, then 1 more than what firmware knew of FEED at that time. */
  private readonly readAt: Uint32Array;
  private feedSeen = 0;
  /** The word that the previous ring access was to, unless that access went back to an older word. */
  private latestRead = -1;

  constructor(
    private readonly config: TesterConfig,
    private readonly storeWord: (address: number, word: number) => void,
    private readonly vectorsCaptured: () => number,
  ) {
    this.ring = { address: config.ringAddress, size: 4 * config.ringWords };
    this.readAt = new Uint32Array(config.ringWords);
    this.nextArrival = this.arrivalOfNext();
  }

  advanceTo(cycle: number): void {
    const { words, ringAddress, ringWords } = this.config;
    while (this.nextArrival <= cycle) {
      const slot = this.fed % ringWords;
      if (this.fed >= ringWords && this.readAt[slot] === 0) {
        const cause = `the tester overwrote word ${decimal(this.fed - ringWords)} at cycle ${decimal(this.nextArrival)}`;
        throw this.overflow(cause);
      }
      this.storeWord(ringAddress + 4 * slot, words[this.fed++]);
      this.readAt[slot] = 0;
      this.nextArrival = this.arrivalOfNext();
    }
  }

  readFeed(): number {
    this.feedSeen = this.fed;
    return this.fed;
  }

  noteRead(address: number, cycle: number): void {
    const slot = this.slotOf(address);
    const word = this.wordIn(slot);
    if (word < 0) throw this.underrun(slot);
    if (this.readAt[slot] === 0) {
      this.readAt[slot] = this.feedSeen + 1;
      this.latestRead = word;
      this.config.onRead?.(word, cycle);
      this.nextArrival = this.arrivalOfNext();
    } else if (address % 4 === 0 && this.runsAhead(slot)) throw this.underrun(this.fed);
    else if (word !== this.latestRead) this.latestRead = -1;
  }

  noteWrite(address: number, cycle: number): void {
    const slot = this.slotOf(address);
    if (this.wordIn(slot) < 0 || this.readAt[slot] !== 0) return;
    throw this.overflow(`the firmware itself overwrote word ${decimal(this.wordIn(slot))} at cycle ${decimal(cycle)}`);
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

  private arrivalOfNext(): number {
    return this.fed < this.config.words.length ? this.config.arrivalCycle(this.fed) : Number.POSITIVE_INFINITY;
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
