/**
 * Jas and Touba's condition for no overflow (1999, section 4), in CPU cycles:
 *
 *   M u + e N b / k  <  (W M / n) (tester period / CPU period)
 *
 * M is the ring's words, u the cycles to take in one word, e the vectors that end within M words, N b / k the cycles
 * to shift a vector, W 32 and n the tester's channels. It leaves out the processor's work while it shifts.
 */
import type { RingTrace } from './ring-trials.js';

export interface Inequality {
  /** Measured: the median time between two reads of the ring that no capture lies between. */
  u: number;
  /** In the worst window of `ringWords` words. */
  e: number;
  processorCycles: number;
  testerCycles: number;
  holds: boolean;
  /** The least ring for which it holds. Absent: there is none up to the stream's length. */
  leastRingWords?: number;
}

/** Up to here every ring size is tried; beyond, sizes 1% apart. */
const EXACT_UP_TO = 2000;

function nextRingSize(words: number): number {
  return words < EXACT_UP_TO ? words + 1 : Math.ceil(1.01 * words);
}

function cyclesPerWord({ readCycles, wordsAtCapture }: RingTrace): number {
  const ends = new Set(wordsAtCapture);
  const gaps = readCycles.slice(1).map((cycle, word) => cycle - readCycles[word]);
  const within = gaps.filter((_, word) => !ends.has(word + 1));
  const sorted = (within.length > 0 ? within : gaps).sort();
  return sorted[sorted.length >>> 1] ?? 0;
}

/** `withoutWaiting` is a run that never waited for the tester, and `shiftCycles` the time to shift each vector. */
export function evaluateInequality(
  withoutWaiting: RingTrace,
  shiftCycles: number[],
  testerCyclesPerWord: number,
  ringWords: number,
): Inequality {
  const { wordsAtCapture, readCycles } = withoutWaiting;
  const u = cyclesPerWord(withoutWaiting);
  const forRingOf = (words: number): Inequality => {
    let worst = { e: 0, cycles: 0 };
    let first = 0;
    let cycles = 0;
    for (let last = 0; last < wordsAtCapture.length; last++) {
      cycles += shiftCycles[last];
      while (wordsAtCapture[last] - wordsAtCapture[first] >= words) {
        cycles -= shiftCycles[first];
        first++;
      }
      if (cycles > worst.cycles) worst = { e: last - first + 1, cycles };
    }
    const processorCycles = words * u + worst.cycles;
    const testerCycles = words * testerCyclesPerWord;
    return {
      u,
      e: worst.e,
      processorCycles,
      testerCycles: Math.round(testerCycles),
      holds: processorCycles < testerCycles,
    };
  };
  for (let words = 1; words <= readCycles.length; words = nextRingSize(words)) {
    if (forRingOf(words).holds) return { ...forRingOf(ringWords), leastRingWords: words };
  }
  return forRingOf(ringWords);
}
