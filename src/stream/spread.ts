/**
 * Orders for `--on-overflow reorder`. A vector that takes few words keeps the processor shifting while the tester sends
 * on, so the ring fills where several come together.
 */
import { Random } from '../base/random.js';

/** Keeps runs of `length` vectors together, which keeps most of the compression, and evens out their word counts. */
function spreadRuns(wordsOf: number[], length: number): number[] {
  const mean = wordsOf.reduce((sum, words) => sum + words) / wordsOf.length;
  const runs = Array.from({ length: Math.ceil(wordsOf.length / length) }, (_, run) => {
    const words = wordsOf.slice(run * length, (run + 1) * length);
    const places = words.map((_, i) => run * length + i);
    return { places, surplus: words.reduce((sum, count) => sum + count - mean, 0) };
  }).sort((a, b) => a.surplus - b.surplus);
  const order: number[][] = [];
  let light = 0;
  let heavy = runs.length - 1;
  let surplus = 0;
  while (light <= heavy) {
    const run = surplus > 0 ? runs[light++] : runs[heavy--];
    surplus += run.surplus;
    order.push(run.places);
  }
  return order.flat();
}

/** Parting neighbours that are alike gives every vector more words, and so the processor more time for each. */
function shuffle(count: number, seed: number): number[] {
  const random = new Random(seed);
  const keys = Array.from({ length: count }, () => random.word());
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

const RUN_LENGTHS = [32, 16, 8, 4, 2, 1];
const SHUFFLES = 6;

/** From the words that each applied vector takes: new orders of those places, the gentlest first. */
export const SPREADINGS: ((wordsOf: number[]) => number[])[] = [
  ...RUN_LENGTHS.map((length) => (wordsOf: number[]) => spreadRuns(wordsOf, length)),
  ...Array.from({ length: SHUFFLES }, (_, seed) => (wordsOf: number[]) => shuffle(wordsOf.length, seed)),
];
