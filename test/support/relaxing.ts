/** The callbacks that relaxation takes, made from a format and from the seeded generator. */

import { lowMask } from '../../src/base/bits.js';
import { Random } from '../../src/base/random.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { appliedVectors } from '../../src/pipeline/encode/replay.js';
import { jobFor } from './encoding.js';

export const encodeWith = (format) => async (cubes) => {
  const job = jobFor(cubes);
  const encoding = await format.encode(job);
  const applied = appliedVectors({ ...encoding, format, geometry: job.geometry, vectors: cubes.vectors });
  const bitCosts = format.bitCosts && (() => format.bitCosts({ ...encoding, geometry: job.geometry }));
  return { ...encoding, applied, payloadBits: 32 * encoding.payload.length, bitCosts };
};

/** As an ATPG tool does when its fill is on. */
export function fillAtRandom(cubes, seed) {
  const random = new Random(new Random(seed).word());
  const filled = createCubes(cubes.vectors, cubes.cells);
  for (let at = 0; at < filled.care.length; at++) {
    filled.care[at] = lowMask(Math.min(32, cubes.cells - 32 * (at % cubes.stride)));
    filled.value[at] = cubes.value[at] | (random.word() & filled.care[at] & ~cubes.care[at]);
  }
  return filled;
}

export const randomVectors = (vectors, cells) => (seed) => fillAtRandom(createCubes(vectors, cells), 1000 + seed);
