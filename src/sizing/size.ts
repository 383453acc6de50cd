/** Answers "how much on-chip memory do I need?" by building and running an image for every option. */

import { ScanpackError } from '../base/errors.js';
import { runOperation } from '../base/operation.js';
import { cheapest } from '../base/search.js';
import { listNames } from '../base/similar-names.js';
import type { CpuName } from '../chip/cpus.js';
import { describeParams } from '../coding/params.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { encode } from '../pipeline/encode/encode.js';
import type { Refusal } from '../pipeline/encode/encode-core.js';
import { generate } from '../pipeline/generate/generate.js';
import { type Completions, load } from '../pipeline/load/load.js';
import { readInput } from '../pipeline/load/read-input.js';
import { planBudget } from '../pipeline/plan/budget.js';
import { checkFaultOptions, writeFaultList } from '../pipeline/plan/fault-options.js';
import type { BuildOptions } from '../pipeline/plan/options.js';
import { type Plan, planBuild, planMemoryInit } from '../pipeline/plan/plan.js';
import type { Proof } from '../pipeline/run/run.js';
import { prove } from '../pipeline/stages.js';
import { overrideSoc, withoutLimits } from '../soc/resolve-soc.js';
import type { SocOptions } from '../soc/soc.js';
import { choicesFor, refusalOf } from './choices.js';
import { type BuildWith, compareCompactors } from './compare-compactors.js';
import { markOptions } from './pareto.js';
import { allRecipes } from './shortlist.js';
import { memoryBytes, type SizeOption, type SizeResult } from './size-result.js';
import { nothingFits, type Trial, tryOption } from './trial.js';
import { isStars, sweepVectors } from './vector-sweep.js';

export interface SizeOptions extends Omit<BuildOptions, 'format'> {
  /** Default: all. */
  formats?: string[];
  /** Every combination of these is tried. A list that is left out keeps the SoC's value. */
  sweep?: { cpus?: CpuName[]; chains?: number[]; testerMhz?: number[] };
}

export interface Study {
  result: SizeResult;
  /** The recommended option's image. */
  proof: Proof;
  /** The options that break a limit. */
  excluded: SizeOption[];
  maxSeconds: number | undefined;
}

const NO_STARS = 'no stars were found: they take a netlist, patterns of one capture, and room for many more vectors';
const MAX_COMBINATIONS = 256;

/** Points that share their payloads are grouped. Under a limit on RAM, the room for a decoder depends on the CPU too. */
function sweepPoints({ sweep: { cpus, chains, testerMhz } = {}, soc }: SizeOptions): SocOptions[][] {
  const each = <T>(values: T[] | undefined, toSoc: (value: T) => SocOptions): SocOptions[] =>
    values?.length ? [...new Set(values)].map(toSoc) : [{}];
  const groups = each(chains, (count) => ({ port: { chains: count } })).flatMap((port) => {
    const byCpu = each(cpus, (cpu) => ({ cpu })).map((cpu) =>
      each(testerMhz, (mhz) => ({ tester: { mhz } })).map((tester) => ({ ...cpu, ...port, ...tester })),
    );
    return soc?.ram?.size === undefined ? [byCpu.flat()] : byCpu;
  });
  if (groups.flat().length <= MAX_COMBINATIONS) return groups;
  throw new ScanpackError('limit-exceeded', `a sweep has at most ${MAX_COMBINATIONS} combinations`);
}

/** The plan of `build` at one point of the sweep, with every recipe that is to be compared. A budget is only a limit. */
function planAt(patterns: PatternSet | string | undefined, options: SizeOptions, point: SocOptions): Plan {
  const soc = overrideSoc(options.soc ?? {}, point);
  const formats = options.formats?.filter((format) => !isStars(format));
  const unbudgeted = { ...options, maxVectors: undefined, maxSeconds: undefined };
  const relax = options.relax || options.maxVectors !== undefined;
  const plan = planBuild(patterns, { ...unbudgeted, relax, soc, format: formats?.[0] });
  const recipes = allRecipes(formats, options.params);
  return { ...plan, cores: plan.cores.map((core) => ({ ...core, encoding: { ...core.encoding, recipes } })) };
}

function describeUnsigned(refusals: Refusal[]): string[] {
  if (refusals.length === 0) return [];
  const names = new Set(refusals.map(({ recipe }) => describeParams(recipe.format.name, recipe.params)));
  return [
    `left out, since \`build\` would refuse them: ${listNames([...names])}. For the first, ${refusals[0].error.message}`,
  ];
}

/** Builds an option again with another compactor, and without limits on its memory. */
type Rebuild = (option: SizeOption['build']) => BuildWith;

async function tryAll(
  patterns: PatternSet | string | undefined,
  options: SizeOptions,
): Promise<{ trials: Trial[]; swept: Trial[]; notes: string[]; rebuild: Rebuild }> {
  const { formats, onProgress } = options;
  const limits = planBudget(options) ?? {};
  // The budget's own clashes with other options.
  if (options.maxVectors !== undefined) planBuild(patterns, { ...options, format: undefined });
  const groups = sweepPoints(options).map((points) =>
    points.map((point) => ({ point, ...planAt(patterns, options, point) })),
  );
  const [[{ cores: plans }]] = groups;
  planMemoryInit(options);
  await checkFaultOptions(
    options,
    plans.some(({ responses }) => responses.source === 'netlist'),
  );
  // Standard input can be read only once.
  const given = patterns === undefined ? undefined : await readInput(plans[0].input, onProgress);
  const [trials, notes, refusals]: [Trial[], string[], Refusal[]] = [[], [], []];
  const completions: Completions = new Map();
  const onlyStars = formats?.every(isStars) ?? false;
  for (const points of onlyStars ? [] : groups) {
    const { soc, cores, inject } = planAt(given, options, points[0].point);
    const found = await choicesFor(await load(cores, inject, onProgress, completions), soc, onProgress);
    notes.push(...found.notes);
    for (const at of points) {
      for (const [index, encodings] of found.choices.entries()) {
        onProgress?.({ stage: `emulating ${at.soc.cpu}`, done: index / found.choices.length });
        await tryOption(encodings, at.soc, at.point, limits).then(
          (trial) => trials.push(trial),
          (error) => refusals.push(refusalOf(encodings[0].recipe, error)),
        );
      }
    }
  }
  if (trials.length === 0 && !onlyStars) throw refusals[0].error;

  const smallest = onlyStars ? undefined : cheapest(trials, ({ option }) => memoryBytes(option));
  const point = smallest?.option.build.soc ?? groups[0][0].point;
  const { soc, cores, inject } = planAt(given, options, point);
  const wantsStars = formats?.some(isStars) ?? options.params === undefined;
  const swept = wantsStars
    ? await sweepVectors(await load(cores, inject, onProgress, completions), { soc, point, limits }, onProgress)
    : [];
  // Stars keep only the faults, so they compete only where the user asks for no more.
  if (formats?.some(isStars) || cores.every(({ generation }) => generation.relax)) trials.push(...swept);
  if (trials.length === 0) throw new ScanpackError('usage', NO_STARS);
  const rebuild: Rebuild =
    ({ soc: point, ...own }) =>
    async ({ name: compactor }, port) => {
      const soc = overrideSoc(overrideSoc(options.soc ?? {}, point), { port });
      const plan = planBuild(given, { ...options, ...own, relax: cores[0].generation.relax, soc, compactor });
      const free = withoutLimits(plan.soc);
      const generated = await generate(
        await load(plan.cores, plan.inject, onProgress, completions),
        plan.soc,
        onProgress,
      );
      return prove((await encode(generated, plan.soc, onProgress)).choices[0], free, onProgress);
    };
  return { trials, swept, notes: [...notes, ...describeUnsigned(refusals)], rebuild };
}

const ONE_SIGNATURE =
  'each image has a signature of its own: --signature is right only for the one that it was read from';

export async function study(patterns: PatternSet | string | undefined, options: SizeOptions): Promise<Study> {
  const { trials, swept, notes, rebuild } = await tryAll(patterns, options);
  const fitting = trials.filter(({ excesses }) => excesses.length === 0);
  if (fitting.length === 0) throw nothingFits(trials);
  const sorted = fitting
    .map(({ option }) => option)
    .sort((a, b) => memoryBytes(a) - memoryBytes(b) || a.run.seconds - b.run.seconds);
  const reason = markOptions(sorted);
  const { proof, option: best } = fitting.find(({ option }) => option.recommended) as Trial;
  await writeFaultList(options, proof.graded);
  const isOpen = proof.cores[0].tests.core.plan.compactor === undefined;
  const compactors = isOpen ? await compareCompactors(proof, rebuild(best.build)) : undefined;
  const excluded = trials.filter(({ excesses }) => excesses.length > 0).map(({ option }) => option);
  const allNotes = new Set([...proof.result.notes, ...notes, ...(options.signature ? [ONE_SIGNATURE] : [])]);
  return {
    result: {
      ok: true,
      options: sorted,
      reason,
      overLimits: excluded.length,
      stars: swept.length > 0 ? swept.map(({ option }) => option) : undefined,
      compactors,
      notes: [...allNotes],
    },
    proof,
    excluded,
    maxSeconds: options.maxSeconds,
  };
}

/** `patterns` is as for `build`. When no option is within the limits, the error names the closest. */
export async function size(patterns: PatternSet | string | undefined, options: SizeOptions = {}): Promise<SizeResult> {
  return (await runOperation(() => study(patterns, options))).result;
}
