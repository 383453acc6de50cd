/** Finds tests for one fault at a time: in the vectors that detect it, near the tests it has, and by generating them. */
import { getBit, lowestOne } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';
import { LANES } from '../../simulation/rails.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { literalOfBit } from '../search/and-network.js';
import { blankCube, CubeUpdater, type CubeValues } from '../search/cube-values.js';
import { TestSearch } from '../search/test-search.js';
import { FaultCone } from './fault-cone.js';
import { type BitPrice, Justifier, type Test } from './justify.js';

const OTHER_OBSERVERS = 4;
const LANES_TRIED = 2;
const ATTEMPT = { nodes: 200, conflicts: 10 };
const LATER_LANES = 0xffff0000;
/** Not quite free, so that a test leans on no more of a cube than it must. */
export const SHARED_BIT_PRICE = 0.02;

export function priceOf({ bits }: Test, price: BitPrice): number {
  return bits.reduce((sum, bit) => sum + price(bit), 0);
}

/** The cells that choose clocks, drivers and cycles. A test keeps them as its vector has them. */
export function controlCells({ cells }: ScanModel): number[] {
  return cells.flatMap(({ role }, cell) => (role === 'clock' || role === 'drive' || role === 'cycle' ? cell : []));
}

export class TestFinder {
  private readonly cone: FaultCone;
  private readonly justifier: Justifier;
  private readonly search: TestSearch;
  private readonly updater: CubeUpdater;
  /** Blank between calls. */
  private readonly cube: CubeValues;
  /** Which clocks pulse and which pins are driven is the pattern generator's decision, so every test keeps these. */
  private readonly controls: Set<number>;

  constructor(
    simulator: FaultSimulator,
    private readonly random: Random,
  ) {
    this.cone = new FaultCone(simulator);
    this.justifier = new Justifier(this.cone);
    this.search = new TestSearch(simulator.model, simulator.faults);
    this.updater = new CubeUpdater(this.search.network);
    this.cube = blankCube(this.search.network);
    this.controls = new Set(controlCells(simulator.model));
  }

  get steps(): number {
    return this.cone.steps + this.search.network.steps;
  }

  /** A test from within each of up to 32 `rows` of `vectors`, which must all detect the fault. */
  within(fault: number, vectors: CubeSet, rows: number[], priceIn: (row: number) => BitPrice): Test[] {
    const { cone } = this;
    const bitsOf = (row: number, cells: Iterable<number>): number[] => {
      const care = careRow(vectors, row);
      const value = valueRow(vectors, row);
      const bits: number[] = [];
      for (const cell of cells) {
        if (getBit(care, cell)) bits.push(2 * cell + getBit(value, cell));
      }
      return bits;
    };
    cone.focus(fault);
    cone.clearCells();
    for (const [lane, row] of rows.entries()) {
      for (const bit of bitsOf(row, cone.cells.view())) cone.good[bit] |= 1 << lane;
    }
    cone.simulate();
    const tests = rows.map((row, lane) => this.justifier.justify(lane, priceIn(row)));
    cone.focus(fault, { kept: tests.map(({ observer }) => observer), others: 0, random: this.random });
    return tests.map((test, lane) =>
      this.withControls(this.justifier.prune(test, priceIn(rows[lane])), bitsOf(rows[lane], this.controls)),
    );
  }

  /** Prepares `near` for a fault and the tests that it has. */
  focus(fault: number, tests: Test[]): void {
    this.cone.focus(fault, {
      kept: tests.map(({ observer }) => observer),
      others: OTHER_OBSERVERS,
      random: this.random,
    });
  }

  /**
   * A test that agrees with a cube, whose bits `holds` tells, and adds few to it. Each lane tries the cube, then as
   * much of one known test as agrees with it, less a few bits in the later lanes, then random bits.
   */
  near(tests: Test[], holds: (bit: number) => boolean): Test | undefined {
    const { cone, random } = this;
    const { good } = cone;
    const controlsOf = ({ bits }: Test): number[] => [...bits].filter((bit) => this.controls.has(bit >> 1));
    const setLanes = (bit: number, lanes: number): void => {
      good[bit] |= lanes;
      good[bit ^ 1] &= ~lanes;
    };
    for (const cell of this.controls) good.fill(0, 2 * cell, 2 * cell + 2);
    for (const cell of cone.cells.view()) {
      if (this.controls.has(cell)) continue;
      good[2 * cell] = random.word();
      good[2 * cell + 1] = ~good[2 * cell];
    }
    let usable = 0;
    tests.forEach((test, index) => {
      let lanes = 0;
      for (let lane = index; lane < LANES; lane += tests.length) lanes |= 1 << lane;
      for (const bit of test.bits) {
        const forgotten = this.controls.has(bit >> 1) ? 0 : random.word() & random.word() & LATER_LANES;
        setLanes(bit, lanes & ~forgotten);
      }
      if (!controlsOf(test).some((bit) => holds(bit ^ 1))) usable |= lanes;
    });
    for (const cell of cone.cells.view()) {
      if (this.controls.has(cell)) continue;
      if (holds(2 * cell)) setLanes(2 * cell, -1);
      else if (holds(2 * cell + 1)) setLanes(2 * cell + 1, -1);
    }

    const price: BitPrice = (bit) => (holds(bit) ? SHARED_BIT_PRICE : 1);
    let best: { test: Test; lane: number } | undefined;
    let left = cone.simulate() & usable;
    for (let tried = 0; left !== 0 && tried < LANES_TRIED; tried++) {
      const fromRandomLane = left & (-1 << random.below(LANES));
      const lane = lowestOne(fromRandomLane === 0 ? left : fromRandomLane);
      left &= ~(1 << lane);
      const test = this.justifier.justify(lane, price);
      if (!best || priceOf(test, price) < priceOf(best.test, price)) best = { test, lane };
    }
    if (!best) return undefined;
    const guide = tests[best.lane % tests.length];
    return this.withControls(this.justifier.prune(best.test, price), controlsOf(guide));
  }

  /** A new test, which agrees with the `held` bits and with the controls of `guide`. Ends the `focus`. */
  generate(fault: number, guide: Test, held: readonly number[]): Test | undefined {
    const { search, cube, updater, cone, random } = this;
    const controls = [...guide.bits].filter((bit) => this.controls.has(bit >> 1));
    const given = new Set([...held, ...controls]);
    if (controls.some((bit) => given.has(bit ^ 1))) return undefined;
    updater.extend(cube, Array.from(given, literalOfBit));
    search.focus(fault);
    const outcome = search.within(cube, { ...ATTEMPT, random });
    updater.retract(
      cube,
      Array.from(given, (bit) => literalOfBit(bit) >> 1),
    );
    if (outcome !== 'found') return undefined;

    cone.focus(fault);
    cone.clearCells();
    for (const bit of [...given, ...search.bits]) cone.good[bit] = 1;
    if ((cone.simulate() & 1) === 0) return undefined;
    const price: BitPrice = (bit) => (given.has(bit) ? SHARED_BIT_PRICE : 1);
    const test = this.justifier.justify(0, price);
    cone.focus(fault, { kept: [test.observer], others: 0, random });
    return this.withControls(this.justifier.prune(test, price), controls);
  }

  private withControls({ bits, observer }: Test, controls: number[]): Test {
    return { bits: Int32Array.from(new Set([...bits, ...controls])).sort(), observer };
  }
}
