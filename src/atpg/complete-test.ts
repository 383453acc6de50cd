/** A whole test for a netlist: any given patterns, cubes for the faults that they leave, and a chain test. */
import { type ProgressOptions, stageProgress } from '../base/progress.js';
import { FaultStatus, type FaultTable } from '../faults/fault-table.js';
import { grade } from '../faults/grade.js';
import { planChainTest } from '../faults/shift/chain-test.js';
import { gradeShift, ShiftGrader } from '../faults/shift/grade-shift.js';
import type { NetlistShift } from '../faults/shift/shift-links.js';
import { markUntestable } from '../faults/untestable.js';
import { type CubeSet, createCubes, joinCubes } from '../patterns/cube-set.js';
import { setHeldColumns } from '../simulation/held-pins.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { closeChoices, fillCubes } from './fill.js';
import type { Fill } from './fill-kinds.js';
import { generateTests } from './generate/generate-tests.js';

export interface TestTarget {
  model: ScanModel;
  shift: NetlistShift | undefined;
  /** Collapsed, and not yet graded. */
  faults: FaultTable;
}

export interface CompletionOptions extends ProgressOptions {
  effort: number;
  /** They go first, as they are. */
  given?: CubeSet;
  /** For the new cubes. */
  fill?: Fill;
  seed?: number;
}

export interface CompleteTest {
  cubes: CubeSet;
  /** None is `undetected`. */
  faults: FaultTable;
  /** Places in the model's `contentions`. */
  unavoidable: number[];
}

/** Bits that were set after the search can detect a fault on which it gave up. */
async function regradeAborted(model: ScanModel, faults: FaultTable, cubes: CubeSet): Promise<FaultTable> {
  if (!faults.status.includes(FaultStatus.aborted)) return faults;
  const replace = (table: FaultTable, from: FaultStatus, to: FaultStatus): FaultTable => ({
    ...table,
    status: table.status.map((status) => (status === from ? to : status)),
  });
  const graded = await grade(model, replace(faults, FaultStatus.aborted, FaultStatus.undetected), cubes);
  return replace(graded, FaultStatus.undetected, FaultStatus.aborted);
}

export async function completeTest(target: TestTarget, options: CompletionOptions): Promise<CompleteTest> {
  const { model, shift } = target;
  const { given = createCubes(0, model.cells.length), fill, seed = 1 } = options;
  let open = markUntestable(model.circuit, target.faults);
  if (shift?.chains.length) {
    const grader = new ShiftGrader(model, shift, open);
    open = grader.mark(open, new Set(grader.rows));
  }
  if (given.vectors > 0) open = await grade(model, open, given, stageProgress('grading the given patterns', options));
  const { cubes: found, faults, unavoidable } = await generateTests(model, open, options);

  const closed = closeChoices(found.vectors + given.vectors > 0 ? found : createCubes(1, found.cells), model);
  const added = setHeldColumns(fill ? fillCubes(closed, target, fill, seed) : closed, model.cells);
  const chainTest = planChainTest(model, shift, faults, joinCubes([given, added])).cubes;
  const cubes = joinCubes([given, added, setHeldColumns(chainTest, model.cells)]);
  return { cubes, faults: gradeShift(model, shift, await regradeAborted(model, faults, cubes), cubes), unavoidable };
}
