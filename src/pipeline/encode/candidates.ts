/** Encodes a core with the recipes that stand a chance. */

import { counted, grouped, percent } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { describeParams } from '../../coding/params.js';
import { overflows } from '../../image/link.js';
import { countCareBits } from '../../patterns/cube-set.js';
import type { Soc } from '../../soc/soc.js';
import type { TestSet } from '../generate/test-set.js';
import { footprintOf } from '../link/program.js';
import type { Recipe } from '../plan/recipes.js';
import { variantsOf } from '../plan/recipes.js';
import { type Attempts, type EncodedCore, type Refusal, tryEach } from './encode-core.js';
import { bytesOf, type Estimate, estimate, estimateSparingly } from './estimate.js';
import { withinPower } from './power.js';
import { sampleOf } from './sample.js';

export interface Candidates {
  encodings: EncodedCore[];
  notes: string[];
}

/** Of a large set's recipes, this many are encoded in full, if their estimates are this near to the best. */
const MAX_FINALISTS = 3;
const FINALIST_MARGIN = 0.05;

/** Past this many care bits, a slow format is encoded in full only if its estimate is the best by this share. */
const SLOW = { careBits: 500_000, minGain: 0.01 };

/** ROM is left out: when the smallest payload does not fit, no other will. */
function withinLimits(encoded: EncodedCore, soc: Soc): boolean {
  const over = overflows(footprintOf([encoded], soc));
  return over.every(({ region }) => region === 'ROM') && withinPower(encoded);
}

/** With `auto`, a format that needs too much RAM or power gets a second chance with its variants. */
async function encodeWithFallbacks(
  tests: TestSet,
  recipes: Recipe[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<Attempts> {
  const { encodings, refusals } = await tryEach(tests, recipes, soc, onProgress);
  const over = tests.core.plan.encoding.auto ? encodings.filter((encoded) => !withinLimits(encoded, soc)) : [];
  const variants = over.flatMap(({ recipe }) => variantsOf(recipe));
  const fallbacks = await tryEach(tests, variants, soc, onProgress);
  return { encodings: [...encodings, ...fallbacks.encodings], refusals };
}

export function describeRefusal({ recipe, error }: Refusal): string {
  return `${describeParams(recipe.format.name, recipe.params)} was left out: ${error.message.split('\n')[0]}`;
}

/** Refusals are notes, as long as some recipe is left. */
function candidatesFrom({ encodings, refusals }: Attempts, notes: string[] = []): Candidates {
  if (encodings.length === 0) throw refusals[0].error;
  return { encodings, notes: [...notes, ...refusals.map(describeRefusal)] };
}

export function describeSample({ cubes }: TestSet): string {
  return `a sample of ${counted(cubes.vectors, 'vector')} × ${grouped(cubes.cells)} cells`;
}

export async function candidatesFor(tests: TestSet, soc: Soc, onProgress?: OnProgress): Promise<Candidates> {
  const { recipes, effort } = tests.core.plan.encoding;
  const sample = recipes.length > 1 && effort !== 'thorough' ? sampleOf(tests) : undefined;
  if (!sample) return candidatesFrom(await encodeWithFallbacks(tests, recipes, soc, onProgress));

  const veryLarge = countCareBits(tests.cubes) > SLOW.careBits;
  const { estimates, refusals } = await (veryLarge ? estimateSparingly : estimate)(
    tests,
    sample,
    recipes,
    soc,
    onProgress,
  );
  const isSlow = ({ encoded }: Estimate): boolean => veryLarge && encoded.format.slow === true;
  const price = (entry: Estimate): number => bytesOf(entry) * (isSlow(entry) ? 1 + SLOW.minGain : 1);
  const encodings: EncodedCore[] = [];
  const dropped: Estimate[] = [];
  for (const [rank, entry] of estimates.toSorted((a, b) => price(a) - price(b)).entries()) {
    // A gain on the sample's short vectors can vanish on whole ones, and then the runners-up are back in the race.
    const achieved = Math.min(...encodings.map(({ payload }) => payload.byteLength));
    const toBeat = Math.max(bytesOf(estimates[0]), achieved);
    const hopeless = rank >= MAX_FINALISTS || bytesOf(entry) > (1 + FINALIST_MARGIN) * toBeat;
    if ((hopeless || isSlow(entry)) && encodings.some((encoded) => withinLimits(encoded, soc))) {
      dropped.push(entry);
      continue;
    }
    const attempts = await encodeWithFallbacks(tests, [entry.encoded.recipe], soc, onProgress);
    encodings.push(...attempts.encodings);
    refusals.push(...attempts.refusals);
  }
  if (dropped.length === 0) return candidatesFrom({ encodings, refusals });
  const finalists = [...new Set(encodings.map(({ format }) => format.name))];
  const gap = Math.min(...dropped.map(bytesOf)) / bytesOf(estimates[0]) - 1;
  const reason =
    gap < SLOW.minGain ? 'with no clear gain in sight' : `estimated at least ${percent(gap)} larger than the best`;
  const note =
    `auto estimated from ${describeSample(sample)}, packed only ${finalists.join(', ')} in full, and dropped ` +
    `${counted(dropped.length, 'format')}, ${reason}`;
  return candidatesFrom({ encodings, refusals }, [note]);
}
