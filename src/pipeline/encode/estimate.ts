/** Estimates from a sample what recipes would store for a whole set. */

import type { OnProgress } from '../../base/progress.js';
import { countCareBits } from '../../patterns/cube-set.js';
import type { Soc } from '../../soc/soc.js';
import type { TestSet } from '../generate/test-set.js';
import { footprintOf } from '../link/program.js';
import type { EncodingPlan } from '../plan/plan.js';
import type { Recipe } from '../plan/recipes.js';
import { type EncodedCore, type Refusal, tryEach } from './encode-core.js';
import { areUnrelated } from './likeness.js';
import { limitsPower } from './power.js';

export interface Estimate {
  /** The sample's encoding. */
  encoded: EncodedCore;
  payloadBytes: number;
  codeBytes: number;
}

export const bytesOf = ({ payloadBytes, codeBytes }: Estimate): number => payloadBytes + codeBytes;

export interface Estimates {
  /** Smallest first. */
  estimates: Estimate[];
  refusals: Refusal[];
}

export async function estimate(
  tests: TestSet,
  sample: TestSet,
  recipes: Recipe[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<Estimates> {
  const [whole, part] = [tests, sample].map(({ cubes }) => cubes.vectors * cubes.cells);
  const { encodings, refusals } = await tryEach(sample, recipes, soc, onProgress);
  const estimates = encodings.map((encoded) => ({
    encoded,
    codeBytes: footprintOf([encoded], soc).codeBytes,
    payloadBytes: (encoded.payload.byteLength * whole) / part,
  }));
  return { estimates: estimates.sort((a, b) => bytesOf(a) - bytesOf(b)), refusals };
}

/** A longer search seldom takes more than a third off a quick one's payload. */
const SECOND_LOOK = 1.5;
/** As a share of the care bits. */
const NEGLIGIBLE_GAIN = 0.01;

/**
 * The order of n vectors holds under log2 n bits for each, so that is the most that reordering can save on unrelated
 * ones. On a sample's short vectors, it looks like a real gain.
 */
function gainsNothingByOrder({ cubes }: TestSet): boolean {
  return cubes.vectors * Math.log2(cubes.vectors) < NEGLIGIBLE_GAIN * countCareBits(cubes) && areUnrelated(cubes);
}

function withEncoding(tests: TestSet, changes: Partial<EncodingPlan>): TestSet {
  const { plan } = tests.core;
  return { ...tests, core: { ...tests.core, plan: { ...plan, encoding: { ...plan.encoding, ...changes } } } };
}

/**
 * As `estimate`, but unrelated vectors keep their order. If quick searches then find nothing to compress, only the
 * recipes near the best get a full one.
 */
export async function estimateSparingly(
  tests: TestSet,
  sample: TestSet,
  recipes: Recipe[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<Estimates> {
  const { effort, maxPower } = tests.core.plan.encoding;
  // Under a power limit, the winner may come from far down the list.
  if (limitsPower(maxPower) || !gainsNothingByOrder(tests)) return estimate(tests, sample, recipes, soc, onProgress);

  const quick = await estimate(
    tests,
    withEncoding(sample, { keepOrder: true, effort: 'quick' }),
    recipes,
    soc,
    onProgress,
  );
  if (effort === 'quick') return quick;
  const careBits = countCareBits(sample.cubes);
  const compresses = quick.estimates.some(({ encoded }) => 32 * encoded.payload.length < careBits);
  const near = quick.estimates.filter(
    (entry) => compresses || bytesOf(entry) <= SECOND_LOOK * bytesOf(quick.estimates[0]),
  );
  const nearRecipes = near.map(({ encoded }) => encoded.recipe);
  const full = await estimate(tests, withEncoding(sample, { keepOrder: true }), nearRecipes, soc, onProgress);
  return {
    estimates: [...full.estimates, ...quick.estimates.slice(near.length)].sort((a, b) => bytesOf(a) - bytesOf(b)),
    refusals: [...quick.refusals, ...full.refusals],
  };
}
