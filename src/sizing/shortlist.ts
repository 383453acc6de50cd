/** The recipes that `size` builds. */

import { counted } from '../base/numbers.js';
import type { OnProgress } from '../base/progress.js';
import type { Params } from '../coding/format.js';
import { describeRefusal, describeSample } from '../pipeline/encode/candidates.js';
import { type EncodedCore, type Refusal, tryEach } from '../pipeline/encode/encode-core.js';
import { type Estimate, estimate } from '../pipeline/encode/estimate.js';
import { limitsPower } from '../pipeline/encode/power.js';
import { sampleOf } from '../pipeline/encode/sample.js';
import type { TestSet } from '../pipeline/generate/test-set.js';
import type { Recipe } from '../pipeline/plan/recipes.js';
import { recipesFor, variantsOf } from '../pipeline/plan/recipes.js';
import { prove } from '../pipeline/stages.js';
import { withoutLimits } from '../soc/resolve-soc.js';
import type { Soc } from '../soc/soc.js';
import { paretoFront } from './pareto.js';

export interface Shortlist {
  recipes: Recipe[];
  notes: string[];
}

export function allRecipes(formats: string[] | undefined, params: Params | undefined): Recipe[] {
  const asked = (formats ?? ['auto']).flatMap((format) => recipesFor(format, params));
  const distinct = asked.filter(({ format }, index) => asked.findIndex((other) => other.format === format) === index);
  return distinct.flatMap((recipe) => [recipe, ...variantsOf(recipe)]);
}

/** For a trial that only weighs a format: with other cubes or another fill, the core's responses and faults do not hold. */
function unchecked(encoded: EncodedCore): EncodedCore {
  const { tests } = encoded;
  return { ...encoded, tests: { ...tests, core: { ...tests.core, responses: { source: 'none' } } } };
}

/** The recipes that no other beats in size, time, RAM and limited power. */
export async function unbeaten(estimates: Estimate[], soc: Soc): Promise<Recipe[]> {
  const measured: { recipe: Recipe; measures: number[] }[] = [];
  for (const { encoded, payloadBytes, codeBytes } of estimates) {
    const { maxPower } = encoded.tests.core.plan.encoding;
    const { run, size, power } = (await prove([unchecked(encoded)], { ...withoutLimits(soc), tester: undefined }))
      .result;
    const limited = [soc.ram.size === undefined ? 0 : size.ramBytes, limitsPower(maxPower) ? power.peak : 0];
    const code = soc.tester ? codeBytes + size.ramBytes + encoded.tableBytes : 0;
    measured.push({ recipe: encoded.recipe, measures: [payloadBytes + codeBytes, run.cycles, code, ...limited] });
  }
  return paretoFront(measured, ({ measures }) => measures).map(({ recipe }) => recipe);
}

/** A large set is built only with the recipes that are unbeaten on a sample. */
async function shortlist(cores: TestSet[], soc: Soc, onProgress?: OnProgress): Promise<Shortlist> {
  const { recipes, effort } = cores[0].core.plan.encoding;
  const kept = new Set<Recipe>();
  const refused = new Map<Recipe, string>();
  const notes: string[] = [];
  for (const core of cores) {
    const sample = effort === 'thorough' ? undefined : sampleOf(core);
    if (!sample) continue;
    const { estimates, refusals } = await estimate(core, sample, recipes, soc, onProgress);
    if (estimates.length === 0) throw refusals[0].error;
    for (const refusal of refusals) refused.set(refusal.recipe, describeRefusal(refusal));
    for (const recipe of await unbeaten(estimates, soc)) kept.add(recipe);
    notes.push(describeSample(sample));
  }
  if (notes.length === 0 || kept.size === recipes.length) return { recipes, notes: [] };
  const beaten = recipes.filter((recipe) => !kept.has(recipe) && !refused.has(recipe)).length;
  const note = `${counted(beaten, 'option')} were not built, because others did better on ${notes.join(' and ')}`;
  return {
    recipes: recipes.filter((recipe) => kept.has(recipe)),
    notes: [...(beaten > 0 ? [note] : []), ...refused.values()],
  };
}

export interface Choices {
  /** Each has an encoding of every core, with one recipe. */
  choices: EncodedCore[][];
  notes: string[];
}

/** For each recipe of the shortlist that no core refuses, an encoding of every core. */
export async function encodeShortlist(cores: TestSet[], soc: Soc, onProgress?: OnProgress): Promise<Choices> {
  let { recipes, notes } = await shortlist(cores, soc, onProgress);
  const encodings: EncodedCore[] = [];
  const refusals: Refusal[] = [];
  for (const core of cores) {
    const attempts = await tryEach(core, recipes, soc, onProgress);
    encodings.push(...attempts.encodings);
    refusals.push(...attempts.refusals);
    recipes = attempts.encodings.map(({ recipe }) => recipe);
  }
  if (recipes.length === 0) throw refusals[0].error;
  return {
    choices: recipes.map((recipe) => encodings.filter((encoded) => encoded.recipe === recipe)),
    notes: [...notes, ...refusals.map(describeRefusal)],
  };
}
