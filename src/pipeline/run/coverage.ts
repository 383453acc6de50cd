/** Grades the vectors that reached the chains in the emulator against the patterns that the user gave. */

import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { countWithStatus, FaultStatus, type FaultTable } from '../../faults/fault-table.js';
import { checkCoverage, grade } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';

/** Counts of collapsed stuck-at faults, the untestable ones included. */
export interface Coverage {
  faults: number;
  detectedByGiven: number;
  detectedByApplied: number;
}

/** Fails with `coverage-loss` if a fault is lost. */
export async function measureCoverage(
  model: ScanModel,
  faults: FaultTable,
  given: CubeSet,
  applied: CubeSet,
  options: ProgressOptions,
): Promise<Coverage> {
  const before = await grade(model, faults, given, stageProgress('grading the given patterns', options));
  const after = await grade(model, faults, applied, stageProgress('grading the applied vectors', options));
  checkCoverage(model, before, after);
  return {
    faults: faults.size,
    detectedByGiven: countWithStatus(before, FaultStatus.detected),
    detectedByApplied: countWithStatus(after, FaultStatus.detected),
  };
}

export function sumCoverage(cores: (Coverage | undefined)[]): Coverage | undefined {
  const graded = cores.filter((coverage) => coverage !== undefined);
  const total = (key: keyof Coverage): number => graded.reduce((sum, coverage) => sum + coverage[key], 0);
  if (graded.length === 0) return undefined;
  return {
    faults: total('faults'),
    detectedByGiven: total('detectedByGiven'),
    detectedByApplied: total('detectedByApplied'),
  };
}
