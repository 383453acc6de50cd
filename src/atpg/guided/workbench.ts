/** What the ways of guided generation share: the faults' tests, the search within a vector, and simulation. */
import { getBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { cubesFromRows } from '../../patterns/cube-set.js';
import { literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues, UNASSIGNED } from '../search/cube-values.js';
import type { TestSearch } from '../search/test-search.js';
import type { CareBits, Draft, Filling, Guide } from './guide.js';
import type { Targets } from './targets.js';

const ATTEMPT = { nodes: 100, conflicts: 8 };
/** About what a guide takes for a price, however few the cells are. */
const STEPS_PER_PRICE = 1000;

export interface GuidedVector<F extends Filling> {
  draft: Draft<F>;
  /** The bits that choose clocks and keep buses from fighting, however the rest is filled. */
  base: CareBits;
  /** By fault. */
  tests: Map<number, CareBits>;
  /** What the base and the tests imply. */
  cube: CubeValues;
  /** It need not have the latest tests yet. */
  filling?: F;
  /** What `filling` implies, once it has been asked for. */
  filled?: CubeValues;
}

export interface Offer {
  bits: CareBits;
  price: number;
}

export class Workbench<F extends Filling> {
  readonly random = new Random(1);
  /** Of simulating and rating. The search counts its own. */
  otherSteps = 0;
  private readonly updater: CubeUpdater;

  constructor(
    readonly guide: Guide<F>,
    readonly targets: Targets,
    private readonly search: TestSearch,
    private readonly grader: FaultGrader,
  ) {
    this.updater = new CubeUpdater(search.network);
  }

  get steps(): number {
    return this.search.network.steps + this.otherSteps;
  }

  /** `draft` has the base and the tests already. */
  vectorOf(draft: Draft<F>, base: CareBits, tests: Map<number, CareBits>): GuidedVector<F> {
    const cube = blankCube(this.search.network);
    for (const bits of [base, ...tests.values()]) this.extend(cube, bits);
    return { draft, base, tests, cube };
  }

  redraft(base: CareBits, tests: Map<number, CareBits>): GuidedVector<F> {
    return this.vectorOf(this.guide.open([base, ...tests.values()].flat()), base, tests);
  }

  /** The cheapest new vector for a fault, over the tests that are known for it. */
  cheapestStart(fault: number): { draft: Draft<F>; bits: CareBits } {
    const base = this.targets.baseOf(fault);
    return this.targets
      .testsOf(fault)
      .map((bits) => ({ bits, draft: this.guide.open([...base, ...bits]) }))
      .reduce((best, start) => (start.draft.cost < best.draft.cost ? start : best));
  }

  start(fault: number, { draft, bits } = this.cheapestStart(fault)): GuidedVector<F> {
    return this.vectorOf(draft, this.targets.baseOf(fault), new Map([[fault, bits]]));
  }

  /** Gives what the fault's tests all need of a cube. */
  focus(fault: number): readonly number[] {
    return this.search.focus(fault);
  }

  /** The cheapest of some tests of the focused fault that agree with the vector's cube. */
  offer(vector: GuidedVector<F>, tries: number, mostPrice: number): Offer | undefined {
    const { search, random } = this;
    const near = vector.filling && this.filledValues(vector, vector.filling);
    let best: (Offer & { added: number }) | undefined;
    for (let attempt = 0; attempt < tries; attempt++) {
      const preferences = { random: attempt > 0 ? random : undefined, near: attempt % 2 === 0 ? near : undefined };
      if (search.within(vector.cube, { ...ATTEMPT, ...preferences }) !== 'found') break;
      const added = search.bits.filter((bit) => vector.cube.values[(bit >> 1) + 1] === UNASSIGNED);
      const price = vector.draft.price(added, Math.min(mostPrice, best?.price ?? mostPrice));
      this.otherSteps += STEPS_PER_PRICE + search.network.cells;
      if (
        Number.isFinite(price) &&
        price <= mostPrice &&
        (!best || (price - best.price || added.length - best.added) < 0)
      ) {
        best = { bits: [...search.bits], price, added: added.length };
      }
      if (added.length <= 1 && price < 1) break;
    }
    return best;
  }

  place(vector: GuidedVector<F>, fault: number, bits: CareBits): void {
    vector.draft.add(bits);
    vector.tests.set(fault, bits);
    this.extend(vector.cube, bits);
  }

  /** By place in `rows`: the first of the fillings that detects the fault, or -1. */
  async simulate(rows: FaultRows, fillings: readonly Filling[]): Promise<Int32Array> {
    const vectors = cubesFromRows(
      fillings.map(({ cells }) => cells),
      this.search.network.cells,
    );
    const { first, steps } = await this.grader.measure(rows, vectors);
    this.otherSteps += steps;
    return first;
  }

  async missedBy(rows: FaultRows, fillings: readonly Filling[]): Promise<FaultRows> {
    const first = await this.simulate(rows, fillings);
    return rows.filter((_, place) => first[place] < 0);
  }

  /** Of several fillings, the one whose faults are worth most, less its cost. */
  async luckiest(draft: Draft<F>, open: FaultRows, worthOf: (fault: number) => number): Promise<F> {
    const fillings = Array.from({ length: this.guide.fillings }, () => draft.fill(this.random));
    if (fillings.length === 1) return fillings[0];
    const first = await this.simulate(open, fillings);
    const reached = open.filter((_, place) => first[place] >= 0);
    let best = { filling: fillings[0], gain: Number.NEGATIVE_INFINITY };
    for (const filling of fillings) {
      const found = await this.simulate(reached, [filling]);
      const gain = reached.reduce((sum, fault, place) => sum + (found[place] < 0 ? 0 : worthOf(fault)), -filling.cost);
      if (gain > best.gain) best = { filling, gain };
    }
    return best.filling;
  }

  private filledValues(vector: GuidedVector<F>, { cells }: F): Uint8Array {
    if (!vector.filled) {
      const { network } = this.search;
      vector.filled = blankCube(network);
      const literals = Array.from({ length: network.cells }, (_, cell) => literalOfBit(2 * cell + getBit(cells, cell)));
      this.updater.extend(vector.filled, literals);
    }
    return vector.filled.values;
  }

  private extend(cube: CubeValues, bits: CareBits): void {
    this.updater.extend(cube, bits.filter((bit) => cube.values[(bit >> 1) + 1] === UNASSIGNED).map(literalOfBit));
  }
}
