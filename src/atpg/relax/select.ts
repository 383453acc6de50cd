/** Chooses among whole vectors: few that still detect every fault. */
import { lowestOne } from '../../base/bits.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import type { ReportProgress } from '../../faults/grade.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import type { TargetFault } from './cube-plan.js';
import { findUndetectedTargets } from './targets.js';

/** Those of `rows` that are the first of them to detect some fault. */
async function firstDetectors(
  simulator: FaultSimulator,
  targets: readonly TargetFault[],
  vectors: CubeSet,
  rows: number[],
  progress: ReportProgress,
): Promise<number[]> {
  const first = new Set<number>();
  await findUndetectedTargets(simulator, targets, selectVectors(vectors, rows), progress, (_, lanes, start) => {
    first.add(rows[start + lowestOne(lanes)]);
    return true;
  });
  return rows.filter((row) => first.has(row));
}

/**
 * Simulates the vectors that detect the rarest faults first and drops those that add nothing, then does the same from
 * either end until no more go. The vectors keep their order.
 */
export async function selectNeeded(
  simulator: FaultSimulator,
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
    rows = (await firstDetectors(simulator, targets, vectors, rows, report)).reverse();
  }
  rows.sort((a, b) => a - b);
  return selectVectors(vectors, rows);
}
