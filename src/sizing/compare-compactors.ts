/** For cores with unknown responses: the recommended option, built again with each compactor that takes them. */
import type { Compactor } from '../compaction/compactor.js';
import { runsOn } from '../compaction/port-filter.js';
import { COMPACTORS } from '../compaction/registry.js';
import type { Proof } from '../pipeline/run/run.js';
import type { PortOptions } from '../soc/soc.js';
import { addedArea } from './area.js';
import { isRefusal } from './choices.js';
import type { CompactorFigures, CompactorOption } from './size-result.js';

/** `port` goes over the SoC's. */
export type BuildWith = (compactor: Compactor, port: Partial<PortOptions>) => Promise<Proof>;

export function compactorFigures({ result, verdict, cores }: Proof): CompactorFigures {
  const checks = cores.flatMap(({ check }) => check ?? []);
  const { size, run, coverage } = result;
  return {
    romBytes: size.romBytes,
    ramBytes: size.ramBytes,
    controlBits: checks.reduce((sum, { control }) => sum + 32 * control.length, 0),
    vectors: verdict.captures,
    seconds: run.seconds,
    observability: Math.min(...checks.map(({ observability }) => observability)),
    faultCoverage: coverage?.faultCoverage,
    hiddenFaults: coverage && Math.max(0, (coverage.detectedAtCells ?? 0) - coverage.detectedByApplied),
  };
}

/** Summed over the cores whose responses are checked. */
export async function areaFor(compactor: Compactor, { cores }: Proof): Promise<number | undefined> {
  let sum = 0;
  for (const { port, responses } of cores.map(({ tests }) => tests.core)) {
    if (!('outputs' in responses)) continue;
    const params = (port.compactor === compactor.name && port.compactorParams) || {};
    const size = { chains: port.chainLengths.length, outputs: responses.outputs.length, params };
    const area = await addedArea(compactor, size);
    if (area === undefined) return undefined;
    sum += area;
  }
  return sum;
}

export async function compareCompactors(chosen: Proof, buildWith: BuildWith): Promise<CompactorOption[] | undefined> {
  const checked = chosen.cores.filter(({ check }) => check);
  if (!checked.some(({ check }) => check?.unknownBits)) return undefined;
  const options: CompactorOption[] = [];
  for (const compactor of COMPACTORS.filter(({ toleratesUnknowns }) => toleratesUnknowns)) {
    const { name } = compactor;
    const isChosen = compactor === checked[0].check?.compactor;
    const inHardware = checked.every(({ tests }) => runsOn(compactor, tests.core.port));
    const port = inHardware ? {} : { compactor: name, compactorParams: {} };
    const built = await (isChosen ? chosen : buildWith(compactor, port).catch(refusalIn));
    const isRefused = typeof built === 'string';
    options.push({
      name,
      chosen: isChosen,
      inHardware,
      addedGates: await areaFor(compactor, isRefused ? chosen : built),
      ...(isRefused ? { refusal: built } : { figures: compactorFigures(built) }),
    });
  }
  return options;
}

function refusalIn(error: unknown): string {
  if (isRefusal(error)) return error.message.split('\n')[0];
  throw error;
}
