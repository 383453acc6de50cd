/** Answers "how much on-chip memory do I need?" by building and running an image for every option. */

import { ScanpackError } from '../base/errors.js';
import { counted, duration, grouped } from '../base/numbers.js';
import { runOperation } from '../base/operation.js';
import { cheapest } from '../base/search.js';
import type { CpuName } from '../chip/cpus.js';
import { describeParams } from '../coding/params.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import type { EncodedCore } from '../pipeline/encode/encode-core.js';
import { givenTests } from '../pipeline/generate/test-set.js';
import { load, readCores } from '../pipeline/load/load.js';
import type { PackOptions } from '../pipeline/plan/options.js';
import { planEncoding, planInputs, planPacking } from '../pipeline/plan/plan.js';
import type { Proof } from '../pipeline/run/run.js';
import { isOverLimit, prove } from '../pipeline/stages.js';
import { notesOn } from '../soc/cores.js';
import { overrideSoc, portOf, resolveSoc, roomIn } from '../soc/resolve-soc.js';
import type { Soc, SocOptions } from '../soc/soc.js';
import { markOptions } from './pareto.js';
import { allRecipes, encodeShortlist } from './shortlist.js';
import { memoryBytes, type SizeOption, type SizeResult } from './size-result.js';

export interface SizeOptions extends Omit<PackOptions, 'format'> {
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
    const tester = soc.tester && { ...soc.tester, ring: undefined };
    const [rom, ram] = [soc.rom, soc.ram].map((region) => ({ ...region, size: undefined }));
    return prove(encodings, { ...soc, rom, ram, tester });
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

/** Points that share their chains share their payloads, and are grouped. */
function sweepPoints({ cpus, chains, testerMhz }: SizeOptions['sweep'] = {}): SocOptions[][] {
  const each = <T>(values: T[] | undefined, toSoc: (value: T) => SocOptions): SocOptions[] =>
    values?.length ? [...new Set(values)].map(toSoc) : [{}];
  const groups = each(chains, (count) => ({ port: { chains: count } })).map((port) =>
    each(cpus, (cpu) => ({ cpu })).flatMap((cpu) =>
      each(testerMhz, (mhz) => ({ tester: { mhz } })).map((tester) => ({ ...cpu, ...port, ...tester })),
    ),
  );
  if (groups.flat().length <= MAX_COMBINATIONS) return groups;
  throw new ScanpackError('limit-exceeded', `a sweep has at most ${MAX_COMBINATIONS} combinations`);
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

export async function study(patterns: PatternSet | string | undefined, options: SizeOptions): Promise<Study> {
  const socAt = (point: SocOptions): Soc => resolveSoc(overrideSoc(options.soc ?? {}, point));
  const groups = sweepPoints(options.sweep).map((points) => points.map((point) => ({ point, soc: socAt(point) })));
  const { includeFolders, maxSeconds, onProgress } = options;
  const recipes = allRecipes(options.formats, options.params);
  const encoding = { ...planEncoding({ ...options, format: options.formats?.[0] }), recipes };
  const inputs = planInputs(patterns, socAt({ ...groups[0][0].point, port: {} }), { includeFolders });
  const read = await readCores(inputs, onProgress);
  const notes = new Set<string>();
  const trials: Trial[] = [];
  for (const points of groups) {
    const { soc } = points[0];
    // The files are read once, and cut into chains anew for each group.
    const plans = inputs.map((input, index) => {
      const port = portOf(soc, soc.cores?.[index].port);
      return planPacking({ ...input, patterns: read[index].patterns, port }, encoding);
    });
    const cores = await load(plans);
    const { choices, notes: sampling } = await encodeShortlist(cores.map(givenTests), soc, onProgress);
    for (const note of [...cores.flatMap((core) => notesOn(core, core.patterns.notes)), ...sampling]) notes.add(note);
    for (const at of points) {
      for (const [index, encodings] of choices.entries()) {
        onProgress?.({ stage: `emulating ${at.soc.cpu}`, done: index / choices.length });
        trials.push(await tryOption(encodings, at.soc, at.point, maxSeconds));
      }
    }
  }

  const fitting = trials.filter(({ excesses }) => excesses.length === 0);
  if (fitting.length === 0) throw nothingFits(trials);
  const sorted = fitting
    .map(({ option }) => option)
    .sort((a, b) => memoryBytes(a) - memoryBytes(b) || a.run.seconds - b.run.seconds);
  const reason = markOptions(sorted);
  const { proof } = fitting.find(({ option }) => option.recommended) as Trial;
  return {
    result: { ok: true, options: sorted, reason, overLimits: trials.length - fitting.length, notes: [...notes] },
    proof,
  };
}

/** `patterns` is as for `build`. When no option is within the limits, the error names the closest. */
export async function size(patterns: PatternSet | string | undefined, options: SizeOptions = {}): Promise<SizeResult> {
  return (await runOperation(() => study(patterns, options))).result;
}
