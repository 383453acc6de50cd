/** Answers "how much on-chip memory do I need?" by building and running an image for every option. */

import { ScanpackError } from '../base/errors.js';
import { counted, duration, grouped } from '../base/numbers.js';
import { runOperation } from '../base/operation.js';
import { cheapest } from '../base/search.js';
import { listNames } from '../base/similar-names.js';
import type { CpuName } from '../chip/cpus.js';
import { describeParams } from '../coding/params.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { encode } from '../pipeline/encode/encode.js';
import type { EncodedCore, Refusal } from '../pipeline/encode/encode-core.js';
import { generate } from '../pipeline/generate/generate.js';
import { type Completions, load } from '../pipeline/load/load.js';
import { readInput } from '../pipeline/load/read-input.js';
import { checkFaultOptions, writeFaultList } from '../pipeline/plan/fault-options.js';
import type { BuildOptions } from '../pipeline/plan/options.js';
import { type Plan, planBuild, planMemoryInit } from '../pipeline/plan/plan.js';
import type { Proof } from '../pipeline/run/run.js';
import { isOverLimit, prove } from '../pipeline/stages.js';
import { notesOn } from '../soc/cores.js';
import { overrideSoc, roomIn } from '../soc/resolve-soc.js';
import type { Soc, SocOptions } from '../soc/soc.js';
import { choicesFor, refusalOf } from './choices.js';
import { type BuildWith, compareCompactors } from './compare-compactors.js';
import { markOptions } from './pareto.js';
import { allRecipes, withoutLimits } from './shortlist.js';
import { memoryBytes, type SizeOption, type SizeResult } from './size-result.js';

export interface SizeOptions extends Omit<BuildOptions, 'format'> {
  /** Default: all. */
  formats?: string[];
  /** Every combination of these is tried. A list that is left out keeps the SoC's value. */
  sweep?: { cpus?: CpuName[]; chains?: number[]; testerMhz?: number[] };
  /** The longest test time. */
  maxSeconds?: number;
}

/** A limit that an option breaks. */
interface Excess {
  error: ScanpackError;
  /** What it needs, over what it may have. */
  ratio: number;
}

interface Trial {
  option: SizeOption;
  proof: Proof;
  excesses: Excess[];
}

export interface Study {
  result: SizeResult;
  /** The recommended option's image. */
  proof: Proof;
  /** The options that break a limit. */
  excluded: SizeOption[];
  maxSeconds: number | undefined;
}

const MAX_COMBINATIONS = 256;

function excessesOf(proof: Proof, soc: Soc, maxSeconds: number | undefined): Excess[] {
  const { maxPower } = proof.cores[0].tests.core.plan.encoding;
  const { size, run, stream, power, cores } = proof.result;
  const bytes = (count: number): string => `${grouped(count)} bytes`;
  const highest = (key: 'average' | 'peak'): number =>
    Math.max(...(cores ?? [{ power }]).map((core) => core.power[key]));
  const checks = [
    ['region-overflow', 'ROM', size.romBytes, roomIn(soc, soc.rom), bytes],
    ['region-overflow', 'RAM', size.ramBytes, roomIn(soc, soc.ram), bytes],
    ['ring-overflow', 'ring', stream?.ringWords ?? 0, soc.tester?.ring, (words: number) => `${grouped(words)} words`],
    ['timeout', 'test time', run.seconds, maxSeconds, duration],
    ['power-limit', 'average power', highest('average'), maxPower.average, grouped],
    ['power-limit', 'peak power', highest('peak'), maxPower.peak, grouped],
  ] as const;
  return checks.flatMap(([code, name, needed, limit = needed, spell]) => {
    if (needed <= limit) return [];
    const error = new ScanpackError(code, `${name} ${spell(needed)}, which is ${spell(needed - limit)} over`);
    return { error, ratio: needed / Math.max(limit, Number.EPSILON) };
  });
}

/** An option that breaks a limit is built again without limits, to learn by how much. */
async function tryOption(encodings: EncodedCore[], soc: Soc, point: SocOptions, maxSeconds?: number): Promise<Trial> {
  const proof = await prove(encodings, soc).catch((error) => {
    if (!isOverLimit(error)) throw error;
    return prove(encodings, withoutLimits(soc));
  });
  const { format, params } = encodings[0].recipe;
  const option: SizeOption = {
    ...proof.result,
    notes: encodings.flatMap(({ tests, notes }) => notesOn(tests.core, notes ?? [])),
    build: { format: format.name, params, soc: point },
    chains: encodings.reduce((sum, { geometry }) => sum + geometry.chainLengths.length, 0),
    pareto: false,
    recommended: false,
  };
  return { option, proof, excesses: excessesOf(proof, soc, maxSeconds) };
}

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

/** The plan of `build` at one point of the sweep, with every recipe that is to be compared. */
function planAt(patterns: PatternSet | string | undefined, options: SizeOptions, point: SocOptions): Plan {
  const soc = overrideSoc(options.soc ?? {}, point);
  const plan = planBuild(patterns, { ...options, soc, format: options.formats?.[0] });
  const recipes = allRecipes(options.formats, options.params);
  return { ...plan, cores: plan.cores.map((core) => ({ ...core, encoding: { ...core.encoding, recipes } })) };
}

function describeUnsigned(refusals: Refusal[]): string[] {
  if (refusals.length === 0) return [];
  const names = new Set(refusals.map(({ recipe }) => describeParams(recipe.format.name, recipe.params)));
  return [
    `left out, since \`build\` would refuse them: ${listNames([...names])}. For the first, ${refusals[0].error.message}`,
  ];
}

function nothingFits(trials: Trial[]): ScanpackError {
  const { option, excesses } = cheapest(trials, (trial) => Math.max(...trial.excesses.map(({ ratio }) => ratio)));
  const tester = option.stream ? `, a tester at ${option.stream.testerMhz} MHz` : '';
  const closest = `${describeParams(option.format, option.build.params)} (${option.cpu}, ${counted(option.chains, 'chain')}${tester})`;
  const lines = [`none of the ${trials.length} options is within the limits; the closest is ${closest}`];
  return new ScanpackError(
    excesses[0].error.code,
    [...lines, ...excesses.map(({ error }) => error.message)].join('\n  '),
  );
}

/** Builds an option again with another compactor, and without limits on its memory. */
type Rebuild = (option: SizeOption['build']) => BuildWith;

async function tryAll(
  patterns: PatternSet | string | undefined,
  options: SizeOptions,
): Promise<{ trials: Trial[]; notes: string[]; rebuild: Rebuild }> {
  const { maxSeconds, onProgress } = options;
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
  for (const points of groups) {
    const { soc, cores, inject } = planAt(given, options, points[0].point);
    const found = await choicesFor(await load(cores, inject, onProgress, completions), soc, onProgress);
    notes.push(...found.notes);
    for (const at of points) {
      for (const [index, encodings] of found.choices.entries()) {
        onProgress?.({ stage: `emulating ${at.soc.cpu}`, done: index / found.choices.length });
        await tryOption(encodings, at.soc, at.point, maxSeconds).then(
          (trial) => trials.push(trial),
          (error) => refusals.push(refusalOf(encodings[0].recipe, error)),
        );
      }
    }
  }
  if (trials.length === 0) throw refusals[0].error;
  const rebuild: Rebuild =
    ({ format, params, soc: point }) =>
    async ({ name: compactor }, port) => {
      const soc = overrideSoc(overrideSoc(options.soc ?? {}, point), { port });
      const plan = planBuild(given, { ...options, soc, format, params, compactor });
      const free = withoutLimits(plan.soc);
      const generated = await generate(
        await load(plan.cores, plan.inject, onProgress, completions),
        plan.soc,
        onProgress,
      );
      return prove((await encode(generated, plan.soc, onProgress)).choices[0], free, onProgress);
    };
  return { trials, notes: [...notes, ...describeUnsigned(refusals)], rebuild };
}

const ONE_SIGNATURE =
  'each image has a signature of its own: --signature is right only for the one that it was read from';

export async function study(patterns: PatternSet | string | undefined, options: SizeOptions): Promise<Study> {
  const { trials, notes, rebuild } = await tryAll(patterns, options);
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
    result: { ok: true, options: sorted, reason, overLimits: excluded.length, compactors, notes: [...allNotes] },
    proof,
    excluded,
    maxSeconds: options.maxSeconds,
  };
}

/** `patterns` is as for `build`. When no option is within the limits, the error names the closest. */
export async function size(patterns: PatternSet | string | undefined, options: SizeOptions = {}): Promise<SizeResult> {
  return (await runOperation(() => study(patterns, options))).result;
}
