/** A centre's care bits, and what its star is expected to catch, kept up to date as the bits change. */
import { type CatchOdds, MAX_OPEN, MAX_WRONG } from './catch-odds.js';

export interface Aim {
  fault: number;
  /** What catching it is worth. */
  weight: number;
  /** The shortest first. Each is a list of bits, as 2 × cell + value. */
  tests: Int32Array[];
  /** A base with which it has a test. */
  base: readonly number[];
}

export const OPEN = 2;

export class Centre {
  /** By cell: 0, 1 or `OPEN`. */
  readonly levels: Uint8Array;
  readonly careCells = new Set<number>();
  /** The sum over the aims of weight times odds. */
  worth = 0;
  steps = 0;
  /** By test. */
  readonly tests: Int32Array[] = [];
  readonly aimOf: number[] = [];
  readonly open: number[] = [];
  readonly wrong: number[] = [];
  private readonly tables: Float32Array[] = [];
  private readonly odds: number[] = [];
  /** By aim: its tests, and the best of their odds. */
  private readonly testsOf: number[][];
  readonly caught: Float64Array;
  /** By cell: 2 × test + value. */
  private readonly users: number[][];

  constructor(
    readonly aims: readonly Aim[],
    private readonly catchOdds: CatchOdds,
    private readonly frozen: Uint8Array,
  ) {
    this.levels = new Uint8Array(frozen.length).fill(OPEN);
    this.users = Array.from(frozen, () => []);
    this.testsOf = aims.map(() => []);
    this.caught = new Float64Array(aims.length);
    for (const [aim, { tests }] of aims.entries()) for (const bits of tests) this.addTest(aim, bits);
  }

  get bits(): number[] {
    return Array.from(this.careCells, (cell) => 2 * cell + this.levels[cell]);
  }

  addTest(aim: number, bits: Int32Array): void {
    const { levels, frozen } = this;
    const test = this.tests.push(bits) - 1;
    let [open, wrong] = [0, 0];
    for (const bit of bits) {
      const cell = bit >> 1;
      this.users[cell].push(2 * test + (bit & 1));
      if (levels[cell] === OPEN) open++;
      else if (levels[cell] !== (bit & 1)) wrong += frozen[cell] ? MAX_WRONG : 1;
    }
    this.steps += bits.length;
    this.aimOf.push(aim);
    this.open.push(open);
    this.wrong.push(wrong);
    this.tables.push(this.catchOdds.forLength(bits.length));
    this.odds.push(0);
    this.testsOf[aim].push(test);
    this.update(test);
  }

  /** The test's odds once the centre has all its open bits. */
  oddsIfAdopted(test: number): number {
    return this.wrong[test] < MAX_WRONG ? this.tables[test][MAX_OPEN * this.wrong[test]] : 0;
  }

  set(cell: number, level: number): void {
    const { levels, open, wrong, odds } = this;
    const before = levels[cell];
    const penalty = this.frozen[cell] ? MAX_WRONG : 1;
    const opened = Number(level === OPEN) - Number(before === OPEN);
    const wrongFor0 = penalty * (Number(level === 1) - Number(before === 1));
    const wrongFor1 = penalty * (Number(level === 0) - Number(before === 0));
    levels[cell] = level;
    if (level === OPEN) this.careCells.delete(cell);
    else this.careCells.add(cell);
    const users = this.users[cell];
    for (let at = 0; at < users.length; at++) {
      const test = users[at] >> 1;
      open[test] += opened;
      wrong[test] += users[at] & 1 ? wrongFor1 : wrongFor0;
      if (odds[test] > 0 || (open[test] < MAX_OPEN && wrong[test] < MAX_WRONG)) this.update(test);
    }
    this.steps += users.length + 4;
  }

  /** The change in worth if the cell had this level. */
  gainOf(cell: number, level: number): number {
    const { worth } = this;
    const before = this.levels[cell];
    this.set(cell, level);
    const gain = this.worth - worth;
    this.set(cell, before);
    return gain;
  }

  private update(test: number): void {
    const { odds, caught } = this;
    const open = this.open[test];
    const wrong = this.wrong[test];
    const aim = this.aimOf[test];
    const before = odds[test];
    let best = open < MAX_OPEN && wrong < MAX_WRONG ? this.tables[test][MAX_OPEN * wrong + open] : 0;
    odds[test] = best;
    if (best <= caught[aim]) {
      if (before < caught[aim]) return;
      for (const other of this.testsOf[aim]) if (odds[other] > best) best = odds[other];
    }
    this.worth += this.aims[aim].weight * (best - caught[aim]);
    caught[aim] = best;
  }
}
