/** What the ways of guided generation share: the faults' tests, the search within a vector, and simulation. */
import { getBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { range } from '../../base/search.js';
import type { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { type CubeSet, cubesFromRows } from '../../patterns/cube-set.js';
import { literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues, UNASSIGNED } from '../search/cube-values.js';
import type { TestSearch } from '../search/test-search.js';
import type { CareBits, Draft, Filling, Guide } from './guide.js';
import type { Targets } from './targets.js';

const ATTEMPT = { nodes: 100, conflicts: 8 };
/** Of a fault in one vector: a test near its filling, and one with random choices. */
const TRIES = 2;
/** About what a guide takes for a price, however few the cells are. */
const STEPS_PER_PRICE = 1000;

export interface GuidedVector<F extends Filling> {
  /** Stays the same in the vector's later versions. */
  id: number;
  draft: Draft<F>;
  /** The bits that choose clocks and keep buses from fighting, however the rest is filled. */
  base: CareBits;
  /** By fault. */
  tests: Map<number, CareBits>;
  /** What the base and the tests imply. */
  cube: CubeValues;
  /** It need not have the latest tests yet. */
  filling?: F;
  /** What a filling implies: this one or an earlier one, since it is brought up to date only when asked for. */
  filled?: CubeValues & { cells: Uint32Array };
}

export interface Offer {
  bits: CareBits;
  price: number;
}

const isFree = ({ values }: CubeValues, bit: number): boolean => values[(bit >> 1) + 1] === UNASSIGNED;

export class Workbench<F extends Filling> {
  readonly random = new Random(1);
  /** Of simulating and rating. The search counts its own. */
  otherSteps = 0;
  vectorsMade = 0;
  private readonly updater: CubeUpdater;
  /** By care bit, for `joined`. */
  private readonly isSet: Uint8Array;

  constructor(
    readonly guide: Guide<F>,
    readonly targets: Targets,
    private readonly search: TestSearch,
    private readonly grader: FaultGrader,
  ) {
    this.updater = new CubeUpdater(search.network);
    this.isSet = new Uint8Array(2 * search.network.cells);
  }

  get steps(): number {
    return this.search.network.steps + this.otherSteps;
  }

  /** `draft` has the base and the tests already. */
  vectorOf(draft: Draft<F>, base: CareBits, tests: Map<number, CareBits>): GuidedVector<F> {
    return { id: this.vectorsMade++, draft, base, tests, cube: this.impliedBy(this.joined(base, tests.values())) };
  }

  impliedBy(bits: CareBits): CubeValues {
    const cube = blankCube(this.search.network);
    this.extend(cube, bits);
    return cube;
  }

  draftOf(base: CareBits, tests: Iterable<CareBits>): Draft<F> {
    const bits = this.joined(base, tests);
    this.otherSteps += STEPS_PER_PRICE + this.search.network.cells;
    return this.guide.open(bits);
  }

  /** A new version of the vector, which still has the old filling. */
  withTests(vector: GuidedVector<F>, tests: Map<number, CareBits>): GuidedVector<F> {
    const draft = this.draftOf(vector.base, tests.values());
    const cube = { values: vector.cube.values.slice() };
    const dropped = new Set([...vector.tests].flatMap(([fault, bits]) => (tests.get(fault) === bits ? [] : bits)));
    for (const bit of dropped.size > 0 ? this.joined(vector.base, tests.values()) : []) dropped.delete(bit);
    this.updater.retract(
      cube,
      Array.from(dropped, (bit) => (bit >> 1) + 1),
    );
    for (const [fault, bits] of tests) if (vector.tests.get(fault) !== bits) this.extend(cube, bits);
    return { ...vector, draft, tests, cube };
  }

  refilled(vector: GuidedVector<F>): GuidedVector<F> {
    this.otherSteps += STEPS_PER_PRICE + 3 * this.search.network.cells;
    return { ...vector, filling: vector.draft.fill(this.random, vector.filling) };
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

  focus(fault: number): void {
    this.search.focus(fault);
  }

  /** The cheapest of some tests of the focused fault that agree with the vector's cube. */
  offer(vector: GuidedVector<F>, mostPrice: number): Offer | undefined {
    const { search, random } = this;
    const near = vector.filling && this.filledValues(vector, vector.filling).values;
    let best: (Offer & { added: number }) | undefined;
    for (let attempt = 0; attempt < TRIES; attempt++) {
      const preferences = attempt === 0 ? { near } : { random };
      if (search.within(vector.cube, { ...ATTEMPT, ...preferences }) !== 'found') break;
      const added = search.bits.filter((bit) => isFree(vector.cube, bit));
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

  /** Those of the cube's bits that detect the fault. */
  testWithin(cube: CubeValues, fault: number): CareBits | undefined {
    const { search } = this;
    search.focus(fault);
    if (search.within(cube, { ...ATTEMPT, nodes: Number.POSITIVE_INFINITY }) !== 'found') return undefined;
    return search.bits.every((bit) => !isFree(cube, bit)) ? [...search.bits] : undefined;
  }

  /** Changes the vector itself, so it must be in no pool. */
  place(vector: GuidedVector<F>, fault: number, bits: CareBits): void {
    vector.draft.add(bits);
    vector.tests.set(fault, bits);
    this.extend(vector.cube, bits);
  }

  /** By place in `rows`: the first of the cubes that detects the fault, or -1. */
  async simulateCubes(rows: FaultRows, cubes: CubeSet): Promise<Int32Array> {
    const { first, steps } = await this.grader.measure(rows, cubes);
    this.otherSteps += steps;
    return first;
  }

  /** By place in `rows`: the first of the fillings that detects the fault, or -1. */
  async simulate(rows: FaultRows, fillings: readonly Filling[]): Promise<Int32Array> {
    const cells = fillings.map(({ cells }) => cells);
    return this.simulateCubes(rows, cubesFromRows(cells, this.search.network.cells));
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

  private joined(base: CareBits, tests: Iterable<CareBits>): CareBits {
    const isSet = this.isSet.fill(0);
    const bits: number[] = [];
    for (const test of [base, ...tests]) {
      for (const bit of test) {
        if (!isSet[bit]) bits.push(bit);
        isSet[bit] = 1;
      }
    }
    return bits;
  }

  private filledValues(vector: GuidedVector<F>, { cells }: F): CubeValues {
    const { network } = this.search;
    const { filled } = vector;
    if (filled?.cells === cells) return filled;
    const differing = range(0, network.cells - 1).filter(
      (cell) => !filled || getBit(filled.cells, cell) !== getBit(cells, cell),
    );
    vector.filled = { cells, values: filled?.values.slice() ?? blankCube(network).values };
    if (filled)
      this.updater.retract(
        vector.filled,
        differing.map((cell) => cell + 1),
      );
    this.updater.extend(
      vector.filled,
      differing.map((cell) => literalOfBit(2 * cell + getBit(cells, cell))),
    );
    return vector.filled;
  }

  private extend(cube: CubeValues, bits: CareBits): void {
    this.updater.extend(cube, bits.filter((bit) => isFree(cube, bit)).map(literalOfBit));
  }
}
