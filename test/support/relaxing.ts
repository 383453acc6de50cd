/** The callbacks that relaxation takes, made from a format and from the seeded generator. */

import { fillAtRandom } from '../../src/atpg/random-fill.js';
import { Random } from '../../src/base/random.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { appliedVectors } from '../../src/pipeline/encode/replay.js';
import { jobFor } from './encoding.js';

export const encodeWith = (format) => async (cubes) => {
  const job = jobFor(cubes);
  const encoding = await format.encode(job);
  const applied = appliedVectors({ ...encoding, format, geometry: job.geometry, vectors: cubes.vectors });
  const bitCosts = format.bitCosts && (() => format.bitCosts({ ...encoding, geometry: job.geometry }));
  const entryCosts =
    format.entryCosts && ((fixed) => format.entryCosts({ ...encoding, geometry: job.geometry }, fixed));
  return { ...encoding, applied, payloadBits: 32 * encoding.payload.length, bitCosts, entryCosts };
};

/** As an ATPG tool does when its fill is on. */
export function filledFromSeed(cubes, seed) {
  const random = new Random(new Random(seed).word());
  return fillAtRandom(cubes, () => random.word());
}

export const randomVectors = (vectors, cells) => (seed) => filledFromSeed(createCubes(vectors, cells), 1000 + seed);
