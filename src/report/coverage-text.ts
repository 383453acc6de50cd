/** Coverage as ATPG tools put it. */
import { counted, percent } from '../base/numbers.js';
import type { FaultCoverage } from '../faults/fault-coverage.js';

/** A share short of the whole never reads as 100%. */
export const coveragePercent = (value: number): string =>
  percent((value < 100 ? Math.min(value, 99.99) : 100) / 100, 2);

export function describePinCoverage(
  coverage: Pick<FaultCoverage, 'faultCoverage' | 'testCoverage' | 'pinFaults'>,
): string {
  const { faultCoverage, testCoverage, pinFaults } = coverage;
  const shares = `fault coverage ${coveragePercent(faultCoverage)}, test coverage ${coveragePercent(testCoverage)}`;
  return `${shares}, of ${counted(pinFaults.faults, 'uncollapsed fault')}`;
}
