/** Vectors whose loads and responses show the faults in the shift that a test would otherwise leave open. */
import { Random } from '../../base/random.js';
import { type CubeSet, createCubes, cubesFromStrings, cubeToString, joinCubes } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { FaultTable } from '../fault-table.js';
import { ShiftGrader } from './grade-shift.js';
import type { NetlistShift } from './shift-links.js';
import { testerTraffic } from './shift-traffic.js';

/** A fault that a random vector shows half of the time outlasts this many in a row once in 256. */
const FRUITLESS_TRIES = 8;
const MAX_VECTORS = 32;

export interface ChainTest {
  /** Each fault that disturbs the shift is `detected`, or else `possiblyDetected`. No capture should be aimed at those. */
  faults: FaultTable;
  /** Fully specified, to be applied after the test. None if the test needs none. */
  cubes: CubeSet;
}

/**
 * The scan cells are random. The other columns are those of `like`, a vector of the test, as far as it gives them, and
 * so are the scan cells where they may have to rule out a contention.
 */
function randomVector(model: ScanModel, { trace }: NetlistShift, random: Random, like?: string): CubeSet {
  const resets = trace.held.filter(({ reason }) => reason === 'asynchronous');
  const bits = model.cells.map((cell, column) => {
    if (cell.role === 'scan' && model.contentions.length === 0) return random.below(2);
    if (like && like[column] !== 'X') return like[column];
    if (cell.role === 'scan') return random.below(2);
    if (cell.role !== 'input') return Number(cell.role !== 'unused');
    return resets.find(({ input }) => input === cell.input)?.level ?? random.below(2);
  });
  return cubesFromStrings([bits.join('')]);
}

/**
 * Marks the faults that disturb the shift, as a tester would apply `test` and then the chain test. The port has no way
 * to shift without capturing, so a chain test is made of ordinary vectors. A netlist without chains needs none.
 */
export function planChainTest(
  model: ScanModel,
  shift: NetlistShift | undefined,
  faults: FaultTable,
  test: CubeSet = createCubes(0, model.cells.length),
): ChainTest {
  let cubes = createCubes(0, model.cells.length);
  if (!shift?.chains.length) return { faults, cubes };
  const grader = new ShiftGrader(model, shift, faults);
  const shown = new Set<number>();
  const showsMore = (vectors: CubeSet): boolean => {
    const open = grader.rows.filter((row) => !shown.has(row));
    const found = grader.findShown(open, vectors, testerTraffic(model, shift, vectors));
    for (const row of found) shown.add(row);
    return found.size > 0;
  };
  showsMore(test);
  const random = new Random(1);
  const tries = model.orderReason ? 0 : FRUITLESS_TRIES;
  for (let left = tries; left > 0 && cubes.vectors < MAX_VECTORS && shown.size < grader.rows.length; left--) {
    const like = test.vectors > 0 ? cubeToString(test, random.below(test.vectors)) : undefined;
    const longer = joinCubes([cubes, randomVector(model, shift, random, like)]);
    if (showsMore(longer)) [cubes, left] = [longer, tries + 1];
  }
  return { faults: grader.mark(faults, shown), cubes };
}
