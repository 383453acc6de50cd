/** Stars for a rising number of vectors: what ROM each step of test time saves. */
import { isRelaxable } from '../atpg/relax/relax.js';
import type { OnProgress } from '../base/progress.js';
import { STARS } from '../coding/stars/format.js';
import { generate } from '../pipeline/generate/generate.js';
import type { LoadedCore } from '../pipeline/load/load.js';
import type { Budget } from '../pipeline/plan/budget.js';
import type { Soc, SocOptions } from '../soc/soc.js';
import { isRefusal } from './choices.js';
import { type Trial, tryOption } from './trial.js';

const STEP = 4;
const MAX_VECTORS = 2 ** 16;

export const isStars = (format: string): boolean => format === STARS.name;

interface Setting {
  soc: Soc;
  /** Of the sweep over CPUs, chains and clocks. */
  point: SocOptions;
  limits: Budget;
}

/** Powers of two, from a few times the patterns' own vectors on. */
function* vectorCounts(cores: LoadedCore[]): Generator<number> {
  const own = cores.reduce((sum, { patterns }) => sum + patterns.cubes.vectors, 0);
  const first = 2 ** Math.round(Math.log2(STEP * own));
  for (let vectors = first; vectors <= Math.max(first, MAX_VECTORS); vectors *= STEP) yield vectors;
}

async function tryBudget(
  cores: LoadedCore[],
  budget: Budget,
  { soc, point, limits }: Setting,
  onProgress?: OnProgress,
): Promise<Trial | undefined> {
  const budgeted = cores.map(({ plan, ...core }) => {
    const encoding = { ...plan.encoding, recipes: [{ format: STARS, params: {} }], auto: false };
    return { ...core, plan: { ...plan, encoding, generation: { relax: true, randomVectors: 0, budget } } };
  });
  try {
    const generated = await generate(budgeted, soc, onProgress);
    const encodings = generated.flatMap((core) => ('encoded' in core ? core.encoded : []));
    return await tryOption(encodings, soc, point, limits);
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

function takesStars({ responses, patterns, plan }: LoadedCore): boolean {
  return (
    responses.source === 'netlist' &&
    plan.generation.randomVectors === 0 &&
    isRelaxable(responses.model, patterns.cubes)
  );
}

/** It ends where more vectors save nothing, or with the most that the limits allow. */
export async function sweepVectors(cores: LoadedCore[], setting: Setting, onProgress?: OnProgress): Promise<Trial[]> {
  const { limits, soc } = setting;
  if (!cores.every(takesStars) || soc.tester?.onOverflow === 'reorder') return [];
  const trials: Trial[] = [];
  for (const vectors of vectorCounts(cores)) {
    const before = trials.at(-1)?.option;
    const isLast =
      vectors >= (limits.vectors ?? Number.POSITIVE_INFINITY) ||
      STEP * (before?.run.seconds ?? 0) >= (limits.seconds ?? Number.POSITIVE_INFINITY);
    const trial = await tryBudget(cores, isLast ? limits : { vectors }, setting, onProgress);
    if (trial && before && trial.option.size.payloadBits >= before.size.payloadBits) break;
    if (trial) trials.push(trial);
    if (isLast) break;
  }
  return trials;
}
