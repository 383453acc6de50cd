/**
 * The word reduction of Hayashi and others. The slices that use a table's most frequent entries are fixed, all other
 * bits are relaxed, and the table is found again. The fixed entries are one at first, and grow until they are all.
 */
import type { FaultRows } from '../../faults/fault-table.js';
import type { ReportProgress } from '../../faults/grade.js';
import { freeCostlyBits } from './costly-bits.js';
import { appliedByCube, type Encode, type Encoded } from './encoder.js';
import type { Candidate } from './shrink.js';
import type { Simulators } from './targets.js';

/** For the progress bar only: few tables have more entries. */
const USUAL_ENTRIES = 1024;

interface GrowthJob<E extends Encoded> {
  encode: Encode<E>;
  effort: number;
  progress: ReportProgress;
}

/** Each round goes on from the last, even from a larger one. The result is the smallest, which may be `start`. */
export async function growFixedEntries<E extends Encoded>(
  simulators: Simulators,
  faults: FaultRows,
  start: Candidate<E>,
  { encode, effort, progress }: GrowthJob<E>,
): Promise<Candidate<E>> {
  let [best, { encoded }] = [start, start];
  // The paper leaves the step open. At normal effort it doubles the entries.
  for (let fixed = 1; ; fixed += Math.ceil(fixed / Math.sqrt(effort))) {
    const costs = encoded.entryCosts?.(fixed);
    if (!costs) return best;
    const report = (): Promise<void> => progress(Math.min(1, Math.log(fixed) / Math.log(USUAL_ENTRIES)));
    const cubes = await freeCostlyBits(simulators, faults, appliedByCube(encoded), costs, report);
    encoded = await encode(cubes);
    if (encoded.payloadBits < best.encoded.payloadBits) best = { cubes, encoded };
  }
}
