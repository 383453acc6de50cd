/** Finds the copy that reaches furthest, testing 32 distances at a time against each care bit. */
import { getBit, getField, lowestOne, lowMask } from '../../base/bits.js';
import type { CopyHistory, Source } from '../../coding/slices/copy-history.js';
import type { BitStream } from '../../coding/slices/slices.js';

/** The care bits that sift the distances. The few that survive are then followed one by one. */
const SIFTING_BITS = 32;
/** In sparse cubes many sources pass the sieve and fail later. This bounds the time that they take. */
const MAX_FAILURES = 128;

export class MatchFinder {
  /** The first care bit that the best copy so far gets wrong. */
  reach = 0;
  /** A measure of the time taken so far. */
  steps = 0;
  private end = 0;
  private failures = 0;
  private readonly cares = new Int32Array(SIFTING_BITS);
  private careCount = 0;

  constructor(
    private readonly target: BitStream,
    private readonly history: CopyHistory,
  ) {}

  /** Starts a search for copies from the history's position up to `end`. */
  start(end: number): void {
    const { position } = this.history;
    this.reach = position - 1;
    this.end = end;
    this.failures = 0;
    this.careCount = 0;
    for (let word = position >>> 5, from = ~0 << position; 32 * word < end; word++, from = ~0) {
      for (let left = this.target.care[word] & from; left !== 0; left &= left - 1) {
        this.cares[this.careCount++] = 32 * word + lowestOne(left);
        if (this.careCount === SIFTING_BITS) return;
      }
    }
  }

  /** How far one source reaches. */
  follow(source: Source): number {
    const reach = this.history.reach(source, this.end);
    this.steps += 4 + ((reach - this.history.position) >>> 3);
    this.reach = Math.max(this.reach, reach);
    return reach;
  }

  /** The source in a range of distances that reaches furthest, or 0 if none reaches further than all before. */
  improve(nearest: number, furthest: number): Source {
    let best = 0;
    for (let low = nearest; low <= furthest && this.reach < this.end; low += 32) {
      const width = Math.min(32, furthest - low + 1);
      const high = low + width - 1;
      let plain = lowMask(width) | 0;
      let inverted = plain;
      let sifted = 0;
      // A better copy must above all get right the bit that stops the best.
      let at = Math.max(this.reach, this.history.position);
      while ((plain | inverted) !== 0 && at <= this.reach) {
        const known = getField(this.history.known, at - high, width);
        const differs = getField(this.history.value, at - high, width) ^ -getBit(this.target.value, at);
        plain &= ~(known & differs);
        inverted &= ~(known & ~differs);
        at = sifted < this.careCount ? this.cares[sifted++] : this.end;
      }
      this.steps += sifted + 1;
      while ((plain | inverted) !== 0 && this.failures < MAX_FAILURES && this.reach < this.end) {
        const bit = 31 - Math.clz32(plain | inverted);
        const invert = (plain >>> bit) & 1 ? 0 : 1;
        if (invert) inverted ^= 1 << bit;
        else plain ^= 1 << bit;
        const source = 2 * (high - bit) + invert;
        const before = this.reach;
        if (this.follow(source) > before) best = source;
        else this.failures++;
      }
    }
    return best;
  }
}
