/** The generate stage. With `--relax`, `--random` or a budget, only what the faults need is stored. */

import { isRelaxable } from '../../atpg/relax/relax.js';
import type { OnProgress } from '../../base/progress.js';
import type { Soc } from '../../soc/soc.js';
import type { GeneratedCore } from '../encode/encode.js';
import type { LoadedCore } from '../load/load.js';
import { generates, hasOwnPatterns } from '../plan/plan.js';
import { generateWithin } from './budget/budget-search.js';
import { relaxSafely } from './relax-core.js';
import { choosesSelects, generateWithSelects } from './select-core.js';
import type { TestSet } from './test-set.js';
import { givenTests } from './test-set.js';

/** Generated cubes are relaxed unasked, so too many to relax are no reason to fail. */
function wantsRelaxing({ plan, patterns, responses }: LoadedCore): boolean {
  const isUnasked = hasOwnPatterns(plan) && plan.generation.randomVectors === 0;
  if (isUnasked && responses.source === 'netlist' && !isRelaxable(responses.model, patterns.cubes)) return false;
  return generates(plan.generation);
}

export async function generate(
  cores: LoadedCore[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<(TestSet | GeneratedCore)[]> {
  const { budget } = cores[0].plan.generation;
  if (budget) return generateWithin(budget, cores, soc, onProgress);
  const generated: (TestSet | GeneratedCore)[] = [];
  for (const core of cores) {
    if (choosesSelects(core)) generated.push(await generateWithSelects(core, onProgress));
    else generated.push(wantsRelaxing(core) ? await relaxSafely(core, soc, onProgress) : givenTests(core));
  }
  return generated;
}
