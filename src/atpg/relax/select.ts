/** Chooses among whole vectors: few that still detect every fault. */
import type { FaultGrader } from '../../faults/fault-grader.js';
import type { ReportProgress } from '../../faults/grade.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import type { TargetFault } from './cube-plan.js';
import { rowsOf } from './targets.js';

/** Those of `rows` that are the first of them to detect some fault. */
async function firstDetectors(
  grader: FaultGrader,
  targets: readonly TargetFault[],
  vectors: CubeSet,
  rows: number[],
  progress: ReportProgress,
): Promise<number[]> {
  const { first } = await grader.detections(rowsOf(targets), selectVectors(vectors, rows), 1, progress);
  const places = new Set(first);
  return rows.filter((_, place) => places.has(place));
}

/**
 * Simulates the vectors that detect the rarest faults first and drops those that add nothing, then does the same from
 * either end until no more go. The vectors keep their order.
 */
export async function selectNeeded(
  grader: FaultGrader,
  targets: readonly TargetFault[],
  vectors: CubeSet,
  progress: ReportProgress,
): Promise<CubeSet> {
  const worth = new Float64Array(vectors.vectors);
  for (const { sources, detections } of targets) {
    for (const row of sources) worth[row] += 1 / detections ** 2;
  }
  let rows = [...worth.keys()].sort((a, b) => worth[b] - worth[a]);
  let before = Number.POSITIVE_INFINITY;
  for (let pass = 0; pass < 2 || rows.length < before; pass++) {
    before = rows.length;
    const report: ReportProgress = (done) => progress(1 - (2 - done) / 2 ** (pass + 1));
    rows = (await firstDetectors(grader, targets, vectors, rows, report)).reverse();
  }
  rows.sort((a, b) => a - b);
  return selectVectors(vectors, rows);
}
