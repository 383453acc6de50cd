/** Builds and runs one option, and holds it to the limits. */
import { ScanpackError } from '../base/errors.js';
import { counted, duration, grouped } from '../base/numbers.js';
import { cheapest } from '../base/search.js';
import { describeParams } from '../coding/params.js';
import type { EncodedCore } from '../pipeline/encode/encode-core.js';
import type { Budget } from '../pipeline/plan/budget.js';
import type { Proof } from '../pipeline/run/run.js';
import { isOverLimit, prove } from '../pipeline/stages.js';
import { notesOn } from '../soc/cores.js';
import { roomIn, withoutLimits } from '../soc/resolve-soc.js';
import type { Soc, SocOptions } from '../soc/soc.js';
import type { SizeOption } from './size-result.js';

/** A limit that an option breaks. */
interface Excess {
  error: ScanpackError;
  /** What it needs, over what it may have. */
  ratio: number;
}

export interface Trial {
  option: SizeOption;
  proof: Proof;
  excesses: Excess[];
}

function excessesOf(proof: Proof, soc: Soc, limits: Budget): Excess[] {
  const { maxPower } = proof.cores[0].tests.core.plan.encoding;
  const { size, run, stream, power, cores } = proof.result;
  const bytes = (count: number): string => `${grouped(count)} bytes`;
  const highest = (key: 'average' | 'peak'): number =>
    Math.max(...(cores ?? [{ power }]).map((core) => core.power[key]));
  const checks = [
    ['region-overflow', 'ROM', size.romBytes, roomIn(soc, soc.rom), bytes],
    ['region-overflow', 'RAM', size.ramBytes, roomIn(soc, soc.ram), bytes],
    ['ring-overflow', 'ring', stream?.ringWords ?? 0, soc.tester?.ring, (words: number) => `${grouped(words)} words`],
    ['timeout', 'test time', run.seconds, limits.seconds, duration],
    ['timeout', 'vectors', proof.verdict.captures, limits.vectors, grouped],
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
export async function tryOption(encodings: EncodedCore[], soc: Soc, point: SocOptions, limits: Budget): Promise<Trial> {
  const proof = await prove(encodings, soc).catch((error) => {
    if (!isOverLimit(error)) throw error;
    return prove(encodings, withoutLimits(soc));
  });
  const { format, params } = encodings[0].recipe;
  const { budget } = encodings[0].tests.core.plan.generation;
  const option: SizeOption = {
    ...proof.result,
    notes: encodings.flatMap(({ tests, notes }) => notesOn(tests.core, notes ?? [])),
    build: { format: format.name, params, soc: point, maxVectors: budget?.vectors, maxSeconds: budget?.seconds },
    chains: encodings.reduce((sum, { geometry }) => sum + geometry.chainLengths.length, 0),
    pareto: false,
    recommended: false,
  };
  return { option, proof, excesses: excessesOf(proof, soc, limits) };
}

export function nothingFits(trials: Trial[]): ScanpackError {
  const { option, excesses } = cheapest(trials, (trial) => Math.max(...trial.excesses.map(({ ratio }) => ratio)));
  const tester = option.stream ? `, a tester at ${option.stream.testerMhz} MHz` : '';
  const closest = `${describeParams(option.format, option.build.params)} (${option.cpu}, ${counted(option.chains, 'chain')}${tester})`;
  const lines = [`none of the ${trials.length} options is within the limits; the closest is ${closest}`];
  return new ScanpackError(
    excesses[0].error.code,
    [...lines, ...excesses.map(({ error }) => error.message)].join('\n  '),
  );
}
