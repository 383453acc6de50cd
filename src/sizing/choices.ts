/** The generate and encode stages, for every recipe that `size` compares. */

import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import type { OnProgress } from '../base/progress.js';
import { describeRefusal } from '../pipeline/encode/candidates.js';
import { encode, type GeneratedCore } from '../pipeline/encode/encode.js';
import type { Refusal } from '../pipeline/encode/encode-core.js';
import { estimate } from '../pipeline/encode/estimate.js';
import { sampleOf } from '../pipeline/encode/sample.js';
import { generate } from '../pipeline/generate/generate.js';
import type { TestSet } from '../pipeline/generate/test-set.js';
import type { LoadedCore } from '../pipeline/load/load.js';
import type { Recipe } from '../pipeline/plan/recipes.js';
import type { Soc } from '../soc/soc.js';
import { type Choices, encodeShortlist, unbeaten } from './shortlist.js';

type Generated = TestSet | GeneratedCore;

/** Up to this many recipes, each is relaxed for, since ranking them first would save little. */
const FEW_RECIPES = 6;

/** What does not suit the other options is left out. A failed check or a fault in scanpack is thrown on. */
export function isRefusal(error: unknown): error is ScanpackError {
  return error instanceof ScanpackError && ['usage', 'bad-input', 'unsupported', 'limit-exceeded'].includes(error.code);
}

export function refusalOf(recipe: Recipe, error: unknown): Refusal {
  if (isRefusal(error)) return { recipe, error };
  throw error;
}

const isTestSet = (core: Generated): core is TestSet => !('encoded' in core);

/** Tests that were made for one format show which others are worth a relaxation of their own. */
async function worthRelaxing(generated: Generated[], soc: Soc, onProgress?: OnProgress): Promise<Recipe[]> {
  const sets = generated.map((core) => (isTestSet(core) ? core : { ...core.encoded.tests, prelude: [] }));
  const { recipes, effort } = sets[0].core.plan.encoding;
  if (recipes.length <= FEW_RECIPES || effort === 'thorough') return recipes;
  const kept = new Set(generated.flatMap((core) => (isTestSet(core) ? [] : core.encoded.recipe)));
  for (const tests of sets) {
    const { estimates } = await estimate(tests, sampleOf(tests) ?? tests, recipes, soc, onProgress);
    for (const recipe of await unbeaten(estimates, soc)) kept.add(recipe);
  }
  return recipes.filter((recipe) => kept.has(recipe));
}

/** Relaxed tests hold only with one format's fill, so each recipe goes through both stages alone, as in `build`. */
async function generateEach(
  cores: LoadedCore[],
  first: Generated[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<Choices> {
  const recipes = await worthRelaxing(first, soc, onProgress);
  const found: Choices = { choices: [], notes: [] };
  const refusals: Refusal[] = [];
  for (const recipe of recipes) {
    const alone = cores.map((core) => {
      const encoding = { ...core.plan.encoding, recipes: [recipe], auto: false };
      return { ...core, plan: { ...core.plan, encoding } };
    });
    const isMade = first.every((core) => !isTestSet(core) && core.encoded.recipe === recipe);
    try {
      const { choices, notes } = await encode(isMade ? first : await generate(alone, soc, onProgress), soc, onProgress);
      found.choices.push(choices[0]);
      found.notes.push(...notes);
    } catch (error) {
      refusals.push(refusalOf(recipe, error));
    }
  }
  if (found.choices.length === 0) throw refusals[0].error;
  const skipped = cores[0].plan.encoding.recipes.length - recipes.length;
  if (skipped > 0) {
    found.notes.push(
      `${counted(skipped, 'option')} were not built, because others did better on one set of relaxed tests; --effort thorough builds all`,
    );
  }
  return { ...found, notes: [...found.notes, ...refusals.map(describeRefusal)] };
}

export async function choicesFor(cores: LoadedCore[], soc: Soc, onProgress?: OnProgress): Promise<Choices> {
  const generated = await generate(cores, soc, onProgress);
  return generated.every(isTestSet)
    ? encodeShortlist(generated, soc, onProgress)
    : generateEach(cores, generated, soc, onProgress);
}
