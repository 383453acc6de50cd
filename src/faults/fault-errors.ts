/** The response bits that some faults change. */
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

/** Errors in so many vectors, and so many of them, leave a planner enough choice. */
const PLENTY = { vectors: 4, bits: 32 };

/** Cuts the errors off after the vector with which they are plenty, and says whether there is one. */
function cutAtPlenty(errors: FaultErrors, points: number): boolean {
  const vectors = new Set<number>();
  const vectorOf = (bit: number): number => Math.floor(bit / points);
  const isPlenty = errors.wrong.some(
    (bit, at) => vectors.add(vectorOf(bit)).size >= PLENTY.vectors && at >= PLENTY.bits,
  );
  errors.wrong = errors.wrong.filter((bit) => vectors.has(vectorOf(bit)));
  errors.unknown = errors.unknown.filter((bit) => vectors.has(vectorOf(bit)));
  return isPlenty;
}

/** With the `extent` 'first', a fault has only its first vectors with a wrong bit, if it has many. */
export async function listErrors(
  model: ScanModel,
  faults: FaultTable,
  rows: FaultRows,
  vectors: CubeSet,
  progress?: ReportProgress,
  extent: 'all' | 'first' = 'all',
): Promise<FaultErrors[]> {
  const simulator = new ErrorSimulator(model);
  const points = model.captured.length + model.outputs.length;
  const errors = Array.from(rows, (): FaultErrors => ({ wrong: [], unknown: [] }));
  let open = [...rows.keys()];
  for (let first = 0; first < vectors.vectors && open.length > 0; first += LANES) {
    await progress?.(first / vectors.vectors);
    simulator.load(vectors, first);
    const add = (bits: number[], point: number, lanes: number): void => {
      for (let left = lanes; left !== 0; left &= left - 1) bits.push((first + lowestOne(left)) * points + point);
    };
    open = open.filter((at) => {
      const found: FaultErrors = { wrong: [], unknown: [] };
      simulator.errorsOf(faultAt(faults, rows[at]), (point, wrong, unknown) => {
        add(found.wrong, point, wrong);
        add(found.unknown, point, unknown);
      });
      for (const kind of ['wrong', 'unknown'] as const) {
        for (const bit of Float64Array.from(found[kind]).sort()) errors[at][kind].push(bit);
      }
      return extent === 'all' || !cutAtPlenty(errors[at], points);
    });
  }
  return errors;
}
