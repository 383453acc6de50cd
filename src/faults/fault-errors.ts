/** The response bits that some faults change, listed in full. */
import { lowestOne } from '../base/bits.js';
import type { CubeSet } from '../patterns/cube-set.js';
import { LANES } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { ErrorSimulator } from './error-simulator.js';
import { type FaultRows, type FaultTable, faultAt } from './fault-table.js';
import type { ReportProgress } from './grade.js';

/** Bits that a good chip gives known, each as `vector × points + point`, in rising order. */
export interface FaultErrors {
  wrong: number[];
  unknown: number[];
}

export async function listErrors(
  model: ScanModel,
  faults: FaultTable,
  rows: FaultRows,
  vectors: CubeSet,
  progress?: ReportProgress,
): Promise<FaultErrors[]> {
  const simulator = new ErrorSimulator(model);
  const points = model.captured.length + model.outputs.length;
  const errors = Array.from(rows, (): FaultErrors => ({ wrong: [], unknown: [] }));
  for (let first = 0; first < vectors.vectors && rows.length > 0; first += LANES) {
    await progress?.(first / vectors.vectors);
    simulator.load(vectors, first);
    const add = (bits: number[], point: number, lanes: number): void => {
      for (let left = lanes; left !== 0; left &= left - 1) bits.push((first + lowestOne(left)) * points + point);
    };
    rows.forEach((fault, at) => {
      simulator.errorsOf(faultAt(faults, fault), (point, wrong, unknown) => {
        add(errors[at].wrong, point, wrong);
        add(errors[at].unknown, point, unknown);
      });
    });
  }
  for (const { wrong, unknown } of errors) {
    wrong.sort((a, b) => a - b);
    unknown.sort((a, b) => a - b);
  }
  return errors;
}
