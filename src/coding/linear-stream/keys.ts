/** Which seeds to try first. */
import { PHASE_BITS, PHASE_MASK, SEEDS, segmentKey, stepOf, tableWordsOf } from './segment.js';

const ranked = new Map<number, number[]>();

/**
 * Sums 1 / (q × the distance from q steps to a whole turn)², over q up to `reach`. It is least for steps like the
 * golden ratio, and large when the walk soon comes back to where it was.
 */
function resonance(step: number, reach: number): number {
  let sum = 0;
  for (let q = 1; q <= reach; q++) {
    const phase = (Math.imul(q, step) & PHASE_MASK) / 2 ** PHASE_BITS;
    const closeness = 1 / (q * Math.min(phase, 1 - phase) + Number.EPSILON);
    sum += closeness * closeness;
  }
  return sum;
}

/** A step should spread its reads from word to word, from one lap of the table to the next, and over the rotations. */
function weakness(key: number): number {
  const step = stepOf(key);
  const size = tableWordsOf(key);
  return resonance(step, size) + resonance(step * size, 16) + resonance(step * 32, 16) / 4;
}

/**
 * The keys for a table size, best first. Those whose first word reads table word 0 twice are left out. With any other,
 * the first word can take every value, so a segment always makes progress.
 */
export function rankedKeys(tableWords: number, last: boolean): number[] {
  const kind = segmentKey(tableWords, 0, last);
  const keys =
    ranked.get(kind) ??
    Array.from({ length: SEEDS }, (_, seed) => segmentKey(tableWords, seed, last))
      .filter((key) => (stepOf(key) * tableWords) >>> PHASE_BITS > 0)
      .map((key) => ({ key, weakness: weakness(key) }))
      .sort((a, b) => a.weakness - b.weakness)
      .map(({ key }) => key);
  ranked.set(kind, keys);
  return keys;
}
