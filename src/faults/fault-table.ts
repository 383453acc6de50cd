/**
 * A circuit's faults as columns of numbers, a row for each. Elsewhere a fault is known by its row.
 *
 * A table is never changed once it is made. Grading gives a table with a new status column that shares the other
 * columns, so a row means the same fault in both, and two sets of vectors can be compared row by row.
 */
import type { StuckAt } from '../simulation/stuck-at.js';

export const FaultStatus = {
  undetected: 0,
  detected: 1,
  /** The verdict depends on a value that the fault makes unknown. */
  possiblyDetected: 2,
  /** No test exists: the line is tied, blocked or unobservable, or the fault is proven redundant. */
  untestable: 3,
  /** Proven to have no test under this capture procedure, its held pins and its unknowns. One might exist otherwise. */
  constrained: 4,
  /** The search for a test gave up. */
  aborted: 5,
} as const;
export type FaultStatus = (typeof FaultStatus)[keyof typeof FaultStatus];

export interface FaultTable {
  readonly size: number;
  /** These three hold the fields of `StuckAt`. */
  readonly nodes: Readonly<Int32Array>;
  readonly pins: Readonly<Int32Array>;
  readonly values: Readonly<Uint8Array>;
  /** A `FaultStatus`. */
  readonly status: Readonly<Uint8Array>;
}

/** Some rows of a table. */
export type FaultRows = Readonly<Int32Array>;

export function faultAt({ nodes, pins, values }: FaultTable, row: number): StuckAt {
  return { node: nodes[row], pin: pins[row], value: values[row] === 1 ? 1 : 0 };
}

export function countWithStatus({ status }: Pick<FaultTable, 'status'>, wanted: FaultStatus): number {
  return status.reduce((count, found) => count + Number(found === wanted), 0);
}

/** In rising order. */
export function rowsWithStatus(faults: FaultTable, wanted: FaultStatus): FaultRows {
  const rows = new Int32Array(countWithStatus(faults, wanted));
  let count = 0;
  for (let row = 0; row < faults.size; row++) {
    if (faults.status[row] === wanted) rows[count++] = row;
  }
  return rows;
}

/** The faults that `before` detects and `after` does not. They are two gradings of one table. */
export function lostFaults(before: FaultTable, after: FaultTable): FaultRows {
  if (before.nodes !== after.nodes) throw new Error('the gradings are of different fault tables');
  return rowsWithStatus(before, FaultStatus.detected).filter((fault) => after.status[fault] !== FaultStatus.detected);
}
