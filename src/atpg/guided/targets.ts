/** The faults that guided generation must detect: how hard each is, and some tests for it. */
import { Random } from '../../base/random.js';
import type { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { type CubeSet, careBitsOf, createCubes } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { fillAtRandom } from '../random-fill.js';
import type { TestSearch } from '../search/test-search.js';
import { findBases } from '../stars/bases.js';
import { TestSupply } from '../stars/test-supply.js';
import type { CareBits } from './guide.js';

const RANDOM_VECTORS = 2048;
/** Faults that this many of them detect count as equally easy. */
const EASY = 128;

export class Targets {
  private readonly tests = new Map<number, CareBits[]>();
  private readonly distrusted = new Set<number>();
  private readonly supply: TestSupply;

  private constructor(
    search: TestSearch,
    private readonly given: CubeSet,
    /** By given vector. */
    readonly bases: readonly CareBits[],
    /** By fault: a given vector that detects it. */
    private readonly witnesses: Int32Array,
    /** By fault: the share of random vectors that detect it. */
    readonly luck: Float32Array,
  ) {
    this.supply = new TestSupply(search, new Random(1), (fault) => careBitsOf(given, witnesses[fault]));
  }

  /** The `given` vectors detect all of `rows`. */
  static async of(
    model: ScanModel,
    search: TestSearch,
    grader: FaultGrader,
    rows: FaultRows,
    given: CubeSet,
  ): Promise<Targets> {
    const random = new Random(1);
    const { first } = await grader.detections(rows, given, 1);
    const vectors = fillAtRandom(createCubes(RANDOM_VECTORS, given.cells), () => random.word());
    const { counts } = await grader.detections(rows, vectors, EASY);
    const [witnesses, luck] = [new Int32Array(search.faults.size), new Float32Array(search.faults.size)];
    for (const [place, fault] of rows.entries()) {
      witnesses[fault] = first[place];
      luck[fault] = counts[place] / RANDOM_VECTORS;
    }
    return new Targets(search, given, findBases(model, search, given).bits, witnesses, luck);
  }

  baseOf(fault: number): CareBits {
    return this.bases[this.witnesses[fault]];
  }

  /** At least one, the shortest first. They agree with the fault's base. */
  testsOf(fault: number): readonly CareBits[] {
    let known = this.tests.get(fault);
    if (!known) {
      const aim = { fault, weight: 0, tests: [] as Int32Array[], base: this.baseOf(fault) };
      this.supply.keepTo(aim.base);
      this.supply.start(aim);
      known = aim.tests.map((test) => [...test]);
      this.tests.set(fault, known);
    }
    return known;
  }

  /** Whether a test that the search finds for the fault can be counted on. */
  trusts(fault: number): boolean {
    return !this.distrusted.has(fault);
  }

  /** For a fault that its test failed to detect: from here on its only test is the whole of a given vector. */
  distrust(fault: number): void {
    if (!this.trusts(fault)) throw new Error(`the guided vectors miss fault ${fault}, although they have its test`);
    this.distrusted.add(fault);
    this.tests.set(fault, [[...new Set([...this.baseOf(fault), ...careBitsOf(this.given, this.witnesses[fault])])]]);
  }
}
