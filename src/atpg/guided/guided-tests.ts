/** Tests made for a format, which is known only through its guide. All budgets count steps, never time. */
import { setBit } from '../../base/bits.js';
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import { type CubeSet, careRow, createCubes, cubesFromRows, valueRow } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TestSearch } from '../search/test-search.js';
import { essentialTests } from './adopt.js';
import type { CareBits, Filling, Guide } from './guide.js';
import { refine } from './refine.js';
import { bestStart, type RelaxedTest } from './starts.js';
import { Targets } from './targets.js';
import { type GuidedVector, Workbench } from './workbench.js';

/** Of the progress bar, before the refinement. */
const FIRST_SHARE = 0.3;
/** The values that all vectors imply are held in memory, at about four bytes a node. */
const MAX_NODE_VECTORS = 2 ** 28;

export interface GuidedOptions extends ProgressOptions {
  /** At least one, as rows of the fault table. */
  wanted: FaultRows;
  /** Cubes that detect them all. No new vector causes one of the model's `contentions` that these avoid. */
  given: CubeSet;
  relaxed: RelaxedTest;
  /** Scales the searches: 1 is normal. */
  effort: number;
}

export interface GuidedTests<F extends Filling> {
  /** The one that made the fillings. */
  guide: Guide<F>;
  /** With tests for at least the faults that only one vector detects. Other faults can rest on the fill. */
  cubes: CubeSet;
  fillings: F[];
}

export const canGuide = ({ graph }: ScanModel, given: CubeSet): boolean =>
  graph.size * given.vectors <= MAX_NODE_VECTORS;

/** Without the vectors whose faults the later ones all detect. */
async function withoutNeedless<F extends Filling>(
  bench: Workbench<F>,
  wanted: FaultRows,
  vectors: GuidedVector<F>[],
): Promise<GuidedVector<F>[]> {
  const reversed = vectors.toReversed();
  const needed = new Set(
    await bench.simulate(
      wanted,
      reversed.map(({ filling }) => filling as F),
    ),
  );
  if (needed.has(-1)) throw new Error('the guided vectors miss a fault');
  return reversed.filter((_, place) => needed.has(place)).reverse();
}

function cubesOf(rows: CareBits[], cells: number): CubeSet {
  const cubes = createCubes(rows.length, cells);
  for (const [row, bits] of rows.entries()) {
    for (const bit of bits) {
      setBit(careRow(cubes, row), bit >> 1);
      if (bit & 1) setBit(valueRow(cubes, row), bit >> 1);
    }
  }
  return cubes;
}

/** With the one of the guides that does best. */
export async function generateGuided<F extends Filling>(
  model: ScanModel,
  faults: FaultTable,
  guides: readonly Guide<F>[],
  options: GuidedOptions,
): Promise<GuidedTests<F>> {
  const { wanted, given, relaxed, effort } = options;
  const search = new TestSearch(model, faults);
  const grader = new FaultGrader(model, faults);
  const targets = await Targets.of(model, search, grader, wanted, given).finally(() => grader.close());
  const progress = stageProgress('generating tests for the format', options);
  let done = 0;
  const report = (share: number): Promise<void> => {
    done = Math.max(done, Math.min(1, share));
    return progress(done);
  };

  const { bench, pool, merger } = await bestStart(
    guides.map((guide) => new Workbench(guide, targets, search, grader)),
    { wanted, relaxed, expectedVectors: 2 * given.vectors, effort, report: (share) => report(FIRST_SHARE * share) },
  );
  const refined = await refine(bench, pool, merger, effort, (spent) => report(FIRST_SHARE + (1 - FIRST_SHARE) * spent));
  const needed = await withoutNeedless(bench, wanted, refined);
  const fillings = needed.map(({ filling }) => filling as F);
  // Refinement drops a test whenever the fill stands in for it, so the tests are found again.
  const applied = cubesFromRows(
    fillings.map(({ cells }) => cells),
    given.cells,
  );
  const essential = await essentialTests(bench, wanted, applied);
  const bits = needed.map(({ base, tests }, at) => [base, ...tests.values(), ...essential[at].values()].flat());
  return { guide: bench.guide, cubes: cubesOf(bits, given.cells), fillings };
}
