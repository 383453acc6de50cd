/** Tests made for a format, which is known only through its guide. All budgets count steps, never time. */
import { setBit } from '../../base/bits.js';
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TestSearch } from '../search/test-search.js';
import type { CareBits, Filling, Guide } from './guide.js';
import { Joiner } from './join.js';
import { Merger } from './merge.js';
import { refine } from './refine.js';
import { Targets } from './targets.js';
import { type GuidedVector, Workbench } from './workbench.js';

/** Of the progress bar, before the refinement. */
const FIRST_SHARE = 0.3;
const ESTIMATED = { faults: 400, among: 1200 };
/** The values that all vectors imply are held in memory, at about four bytes a node. */
const MAX_NODE_VECTORS = 2 ** 28;

export interface GuidedOptions extends ProgressOptions {
  /** Scales the searches: 1 is normal. */
  effort: number;
}

export interface GuidedTests<F extends Filling> {
  /** The bits that were asked for. Other faults rest on the fill. */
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
): Promise<{ bits: CareBits; filling: F }[]> {
  const reversed = vectors.toReversed();
  const needed = new Set(
    await bench.simulate(
      wanted,
      reversed.map(({ filling }) => filling as F),
    ),
  );
  if (needed.has(-1)) throw new Error('the guided vectors miss a fault');
  return reversed
    .filter((_, place) => needed.has(place))
    .map(({ base, tests, filling }) => ({ bits: [base, ...tests.values()].flat(), filling: filling as F }))
    .reverse();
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

/** Serves any number of guides for one set of faults. */
export class GuidedGenerator {
  private constructor(
    private readonly search: TestSearch,
    private readonly grader: FaultGrader,
    private readonly targets: Targets,
    private readonly wanted: FaultRows,
    private readonly givenVectors: number,
  ) {}

  /**
   * The `given` vectors detect the faults at `wanted`, of which there is at least one. No new vector causes one of the
   * model's `contentions` that they avoid.
   */
  static async for(model: ScanModel, faults: FaultTable, wanted: FaultRows, given: CubeSet): Promise<GuidedGenerator> {
    const search = new TestSearch(model, faults);
    const grader = new FaultGrader(model, faults);
    const targets = await Targets.of(model, search, grader, wanted, given).finally(() => grader.close());
    return new GuidedGenerator(search, grader, targets, wanted, given.vectors);
  }

  /** For choosing among guides: what it takes to begin a vector for each of the hardest faults. */
  estimate(guide: Guide): number {
    const bench = new Workbench(guide, this.targets, this.search, this.grader);
    const { luck } = this.targets;
    const hardest = this.wanted.toSorted((a, b) => luck[a] - luck[b] || a - b).subarray(0, ESTIMATED.among);
    const step = Math.ceil(hardest.length / ESTIMATED.faults);
    return hardest.reduce((sum, fault, at) => sum + (at % step === 0 ? bench.cheapestStart(fault).draft.cost : 0), 0);
  }

  async generate<F extends Filling>(guide: Guide<F>, options: GuidedOptions): Promise<GuidedTests<F>> {
    const { wanted } = this;
    const { effort } = options;
    const bench = new Workbench(guide, this.targets, this.search, this.grader);
    const progress = stageProgress('generating tests for the format', options);
    let done = 0;
    const report = (share: number): Promise<void> => {
      done = Math.max(done, Math.min(1, share));
      return progress(done);
    };

    const joiner = new Joiner(bench, wanted, 2 * this.givenVectors, effort);
    while (guide.strategy === 'join' && joiner.open.length > 0) {
      await joiner.step();
      await report(FIRST_SHARE * (1 - Math.log(1 + joiner.open.length) / Math.log(1 + wanted.length)));
    }
    const merger = new Merger(bench, wanted, joiner.vectors, (openShare) => report(FIRST_SHARE * (1 - openShare)));
    if (guide.strategy === 'merge') await merger.addRandom();
    await merger.complete();

    await refine(bench, merger, effort, (spent) => report(FIRST_SHARE + (1 - FIRST_SHARE) * spent));
    const best = await withoutNeedless(bench, wanted, merger.vectors);
    return {
      cubes: cubesOf(
        best.map(({ bits }) => bits),
        this.search.network.cells,
      ),
      fillings: best.map(({ filling }) => filling),
    };
  }
}
