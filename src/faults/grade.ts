/** Which faults a set of vectors detects. */
import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import type { CubeSet } from '../patterns/cube-set.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { FaultGrader } from './fault-grader.js';
import { listFaults } from './fault-names.js';
import { FaultStatus, type FaultTable, lostFaults, rowsWithStatus } from './fault-table.js';

/** Takes the share of the work that is done. Awaiting it lets an interrupt through. */
export type ReportProgress = (done: number) => Promise<void>;

/**
 * The table with those of its undetected faults marked that the vectors detect however their X bits are filled.
 * Several sets are graded as one.
 */
export async function grade(
  model: ScanModel,
  faults: FaultTable,
  vectors: CubeSet | CubeSet[],
  progress?: ReportProgress,
): Promise<FaultTable> {
  const grader = new FaultGrader(model, faults);
  const status = faults.status.slice();
  const sets = [vectors].flat();
  try {
    for (const [index, set] of sets.entries()) {
      const report = progress && ((done: number) => progress((index + done) / sets.length));
      const rows = rowsWithStatus({ ...faults, status }, FaultStatus.undetected);
      const { counts } = await grader.detections(rows, set, 1, report);
      for (let place = 0; place < rows.length; place++) {
        if (counts[place] > 0) status[rows[place]] = FaultStatus.detected;
      }
    }
  } finally {
    await grader.close();
  }
  return { ...faults, status };
}

/** Throws `coverage-loss` unless `applied` detects all that `given` does. They are two gradings of one table. */
export function checkCoverage(model: ScanModel, given: FaultTable, applied: FaultTable): void {
  const lost = lostFaults(given, applied);
  if (lost.length === 0) return;
  const cause = `the applied vectors miss ${counted(lost.length, given.firstSlow === undefined ? 'stuck-at fault' : 'fault')} that the given patterns detect`;
  throw new ScanpackError('coverage-loss', `${cause}\n  ${listFaults(model, given, lost)}`);
}
