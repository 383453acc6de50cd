/** Random fill of the X bits of cubes. */
import { lowMask } from '../base/bits.js';
import type { Random } from '../base/random.js';
import { type CubeSet, createCubes } from '../patterns/cube-set.js';

/** Draws one word for each word of the cubes, in order, whether or not it has X bits. */
export function fillAtRandom(cubes: CubeSet, drawWord: () => number): CubeSet {
  const filled = createCubes(cubes.vectors, cubes.cells);
  for (let at = 0; at < filled.care.length; at++) {
    const cellsBefore = 32 * (at % cubes.stride);
    filled.care[at] = lowMask(Math.min(32, cubes.cells - cellsBefore));
    const free = filled.care[at] & ~cubes.care[at];
    filled.value[at] = cubes.value[at] | (drawWord() & free);
  }
  return filled;
}

/** Each bit is 1 with a chance of `sixteenths` / 16. AND halves the chance so far, and OR halves it and adds a half. */
export function biasedWord(random: Random, sixteenths: number): number {
  let word = 0;
  for (let digit = 1; digit < 16; digit *= 2) {
    word = sixteenths & digit ? word | random.word() : word & random.word();
  }
  return sixteenths === 16 ? -1 : word;
}
