/** The phase shifter: each output is the XOR of three stages. A seed names them all, so the payload has no table. */
import { Random, xorshift } from '../../base/random.js';
import { cheapest } from '../../base/search.js';

/** Outputs that the search for a seed looks at. */
const SEARCHED_OUTPUTS = 8192;
const TWIN_PENALTY = 16;

/** For each output, a word whose three low bytes name its stages, modulo the size of the ring. */
export function phaseShifterTaps(seed: number, outputs: number): Int32Array {
  let taps = seed;
  return new Int32Array(outputs).map(() => {
    taps = xorshift(taps);
    return taps;
  });
}

/**
 * Two outputs with the same taps can never differ. Two whose taps have the same gaps are the same sequence a few clocks
 * apart, unless an injector lies between them. An output that taps one stage twice has in effect a single tap.
 */
function dependencies(taps: Int32Array, stages: number): number {
  const mask = stages - 1;
  const [places, shapes] = [new Set<number>(), new Set<number>()];
  let singles = 0;
  for (const word of taps) {
    const [a, b, c] = [word & mask, (word >> 8) & mask, (word >> 16) & mask];
    const [low, high] = [Math.min(a, b, c), Math.max(a, b, c)];
    const middle = a + b + c - low - high;
    if (middle === low || middle === high) {
      singles++;
      places.add(~(a ^ b ^ c));
    } else {
      places.add((low << 16) | (middle << 8) | high);
    }
    shapes.add(((middle - low) << 8) | (high - middle));
  }
  return TWIN_PENALTY * (taps.length - places.size) + (taps.length - shapes.size) + singles;
}

/** The seed, of many, whose outputs depend least on each other. */
export function synthesisePhaseShifter(stages: number, outputs: number): number {
  const random = new Random(stages);
  const seeds = Array.from({ length: Math.ceil(SEARCHED_OUTPUTS / outputs) }, () => random.word());
  return cheapest(seeds, (seed) => dependencies(phaseShifterTaps(seed, outputs), stages));
}
