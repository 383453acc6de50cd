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

export const FAULT_MODELS = ['stuck-at', 'transition'] as const;
export type FaultModel = (typeof FAULT_MODELS)[number];

export interface FaultTable {
  readonly size: number;
  /** The rows from here on are transition faults. Absent: all are stuck-at faults. */
  readonly firstSlow?: number;
  /** These three hold the fields of `StuckAt`. */
  readonly nodes: Readonly<Int32Array>;
  readonly pins: Readonly<Int32Array>;
  readonly values: Readonly<Uint8Array>;
  /** A `FaultStatus`. */
  readonly status: Readonly<Uint8Array>;
}

/** Some rows of a table. */
export type FaultRows = Readonly<Int32Array>;

export function faultAt({ nodes, pins, values, size, firstSlow = size }: FaultTable, row: number): StuckAt {
  const [node, pin, value] = [nodes[row], pins[row], values[row] === 1 ? 1 : 0] as const;
  return row < firstSlow ? { node, pin, value } : { node, pin, value, isSlow: true };
}

/** The first of the table's models, which is its only one unless it has both. */
export function modelOf({ firstSlow }: FaultTable): FaultModel {
  return firstSlow === 0 ? 'transition' : 'stuck-at';
}

/** A table for each model, in the order of the rows. */
export function splitByModel(faults: FaultTable): FaultTable[] {
  const { nodes, pins, values, status, size, firstSlow } = faults;
  if (!firstSlow) return [faults];
  const rows = (from: number, to: number): FaultTable => ({
    size: to - from,
    nodes: nodes.subarray(from, to),
    pins: pins.subarray(from, to),
    values: values.subarray(from, to),
    status: status.subarray(from, to),
  });
  return [rows(0, firstSlow), { ...rows(firstSlow, size), firstSlow: 0 }];
}

/** What `describe` gives for the first model of the tables, and under `transition` for the second. They have the same rows. */
export function describeByModel<T extends object>(
  tables: FaultTable[],
  describe: (...tables: FaultTable[]) => T,
): T & { transition?: T } {
  const parts = tables.map(splitByModel);
  const [first, transition] = parts[0].map((_, model) => describe(...parts.map((part) => part[model])));
  return { ...first, ...(transition && { transition }) };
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
