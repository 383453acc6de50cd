/** The figures of a graded fault table, as ATPG tools give them. */
import type { Circuit } from '../simulation/circuit.js';
import { classifyPinFaults } from './collapse.js';
import {
  countWithStatus,
  describeByModel,
  type FaultModel,
  FaultStatus,
  type FaultTable,
  modelOf,
} from './fault-table.js';

/** Uncollapsed faults: two on each pin of a cell or gate, and on each port. */
export interface PinFaultCounts {
  faults: number;
  detected: number;
  /** Those that have no test at all, without the constrained ones. */
  untestable: number;
}

export interface FaultCoverage {
  model: FaultModel;
  /** This and the next four count collapsed faults. */
  faults: number;
  detected: number;
  /** With the constrained ones. */
  untestable: number;
  /** They have no test under this capture procedure, though one might exist otherwise. */
  constrained: number;
  aborted: number;
  /** Percent of the pin faults. */
  faultCoverage: number;
  /** Percent of the pin faults that may have a test. */
  testCoverage: number;
  pinFaults: PinFaultCounts;
}

export function countPinFault(counts: PinFaultCounts, status: number): void {
  counts.faults++;
  if (status === FaultStatus.detected) counts.detected++;
  if (status === FaultStatus.untestable) counts.untestable++;
}

export function percentages(counts: PinFaultCounts): Pick<FaultCoverage, 'faultCoverage' | 'testCoverage'> {
  const percentOf = (whole: number): number => (whole === 0 ? 100 : (100 * counts.detected) / whole);
  return { faultCoverage: percentOf(counts.faults), testCoverage: percentOf(counts.faults - counts.untestable) };
}

/** `graded` has the rows of `collapseFaults` for one model. Only what it marks as untestable counts as such: see `markUntestable`. */
export function describeCoverage(circuit: Circuit, graded: FaultTable): FaultCoverage {
  const pinFaults = { faults: 0, detected: 0, untestable: 0 };
  for (const row of classifyPinFaults(circuit, modelOf(graded)).rows) countPinFault(pinFaults, graded.status[row]);
  const constrained = countWithStatus(graded, FaultStatus.constrained);
  return {
    model: modelOf(graded),
    faults: graded.size,
    detected: countWithStatus(graded, FaultStatus.detected),
    untestable: countWithStatus(graded, FaultStatus.untestable) + constrained,
    constrained,
    aborted: countWithStatus(graded, FaultStatus.aborted),
    ...percentages(pinFaults),
    pinFaults,
  };
}

export interface PatternCoverage extends FaultCoverage {
  possiblyDetected: number;
  /** With both models, the other fields are those of the stuck-at faults. */
  transition?: PatternCoverage;
}

export function describePatternCoverage(circuit: Circuit, graded: FaultTable): PatternCoverage {
  return describeByModel([graded], (faults) => ({
    ...describeCoverage(circuit, faults),
    possiblyDetected: countWithStatus(faults, FaultStatus.possiblyDetected),
  }));
}
