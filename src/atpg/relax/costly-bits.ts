/**
 * Relaxation of a format's costliest bits. The bits that cost nothing stay fixed, so that they carry as many
 * faults as they can (selective: Hayashi and others). The other faults are justified by the cheapest of the
 * remaining bits, so that the dearest are freed (pinpoint: Doi and others).
 */
import { getBit, setBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { FaultRows } from '../../faults/fault-table.js';
import type { ReportProgress } from '../../faults/grade.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { BitPrice } from './justify.js';
import { findTargets, findUndetectedTargets, type Simulators, undetectedRows } from './targets.js';
import { priceOf, TestFinder } from './test-finder.js';

/** `applied` must detect all `faults`, and so do the cubes, which are `applied` with some bits freed. */
export async function freeCostlyBits(
  { simulator, grader }: Simulators,
  faults: FaultRows,
  applied: CubeSet,
  costs: ArrayLike<number>,
  progress: ReportProgress,
): Promise<CubeSet> {
  const { vectors, cells } = applied;
  const cubes = createCubes(vectors, cells);
  const keep = (row: number, cell: number): void => {
    setBit(careRow(cubes, row), cell);
    if (getBit(valueRow(applied, row), cell)) setBit(valueRow(cubes, row), cell);
  };
  for (let row = 0; row < vectors; row++) {
    for (let cell = 0; cell < cells; cell++) {
      if (costs[row * cells + cell] <= 0) keep(row, cell);
    }
  }
  const priceIn = (row: number): BitPrice => {
    const kept = careRow(cubes, row);
    return (bit) => (getBit(kept, bit >> 1) ? 0 : costs[row * cells + (bit >> 1)]);
  };

  const finder = new TestFinder(simulator, new Random(1));
  let faultsLeft = faults.length;
  const report = (): Promise<void> => progress(1 - faultsLeft / faults.length);
  const missedByFreeBits = undetectedRows(faults, await grader.detections(faults, cubes, 1, report), grader.faults);
  let targets = await findTargets(simulator, missedByFreeBits, applied, report);
  // The rarest first, with a fault simulation in between to drop those that the kept bits now detect.
  for (let detections = 1; targets.length > 0; detections *= 2) {
    faultsLeft = targets.length;
    for (const target of targets.filter((found) => found.detections <= detections)) {
      await report();
      const tests = finder.within(target.fault, applied, target.sources, priceIn);
      const prices = tests.map((test, at) => priceOf(test, priceIn(target.sources[at])));
      const best = prices.indexOf(Math.min(...prices));
      for (const bit of tests[best].bits) keep(target.sources[best], bit >> 1);
    }
    const rest = targets.filter((found) => found.detections > detections);
    targets = await findUndetectedTargets(grader, rest, cubes, report);
  }
  return cubes;
}
