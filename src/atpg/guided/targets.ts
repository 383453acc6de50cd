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

const RANDOM_VECTORS = 8192;
/** Faults that this many of them detect count as equally easy. */
const EASY = 128;

export class Targets {
  /** By given vector. */
  readonly bases: readonly CareBits[];
  private readonly tests = new Map<number, CareBits[]>();
  private readonly needs = new Map<number, Int32Array>();
  private readonly distrusted = new Set<number>();
  private readonly supply: TestSupply;

  private constructor(
    private readonly model: ScanModel,
    private readonly search: TestSearch,
    private readonly given: CubeSet,
    /** By fault: a given vector that detects it. */
    private readonly witnesses: Int32Array,
    /** By fault: the share of random vectors that detect it. */
    readonly luck: Float32Array,
  ) {
    this.bases = this.basesOf(given);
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
    return new Targets(model, search, given, witnesses, luck);
  }

  /** Faults that are equally hard stay in their order, since neighbours share care bits. */
  hardestFirst(faults: FaultRows): FaultRows {
    const { luck } = this;
    return faults.toSorted((a, b) => luck[a] - luck[b] || a - b);
  }

  /** The same, but of the faults that random vectors miss, those with long tests go first. */
  longestFirst(faults: FaultRows): FaultRows {
    const { luck } = this;
    const lengthOf = (fault: number): number => (luck[fault] > 0 ? 0 : this.testsOf(fault)[0].length);
    return faults.toSorted((a, b) => luck[a] - luck[b] || lengthOf(b) - lengthOf(a) || a - b);
  }

  basesOf(vectors: CubeSet): readonly CareBits[] {
    return findBases(this.model, this.search, vectors).bits;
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

  /** False if the cube's values rule out something that every test of the fault needs. */
  mayFit(fault: number, values: Uint8Array): boolean {
    let needs = this.needs.get(fault);
    if (!needs) {
      needs = Int32Array.from(this.search.focus(fault));
      this.needs.set(fault, needs);
    }
    for (const need of needs) if (values[need >> 1] === (need & 1)) return false;
    return true;
  }

  /** Whether a test that the search finds for the fault can be counted on. */
  trusts(fault: number): boolean {
    return !this.distrusted.has(fault);
  }

  /** For a fault that these vectors' tests failed to detect: from here on its only test is the whole of a given vector. */
  distrust(fault: number, failed: readonly { tests: Map<number, CareBits> }[]): void {
    if (!this.trusts(fault)) {
      if (failed.every(({ tests }) => tests.get(fault) !== this.testsOf(fault)[0])) return;
      throw new Error(`the guided vectors miss fault ${fault}, although they have its test`);
    }
    this.distrusted.add(fault);
    this.tests.set(fault, [[...new Set([...this.baseOf(fault), ...careBitsOf(this.given, this.witnesses[fault])])]]);
  }
}
