/**
 * Cuts cubes into the runs that take the fewest bits, which also settles every X.
 *
 * What is left after a later place never costs more than what is left after an earlier one, since a run can lose its
 * first bit for free. So of all the ways to spend a number of bits, only the one that gets furthest matters.
 */

import { fdrBits } from '../../coding/runs/fdr-code.js';
import { checkRunLength } from '../../coding/runs/run-lengths.js';
import { BitString } from '../../coding/shifting/bit-string.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** The search commits to its best path after this many payload bits, which bounds its memory. */
const STRETCH_BITS = 2 ** 16;
const LONGEST_CODEWORD = 80;

export interface Run {
  value: number;
  /** Without the bit of the other value that closes it. */
  length: number;
}

export class RunParser {
  /** By value: where the cubes ask for it. */
  private readonly cares: BitString[];
  /** By value: the next care bit that a run of it cannot pass. Places only advance, so each is found once. */
  private readonly obstacles = [-1, -1];
  /** By bits spent: the furthest place reached, the bits spent before the last run, and that run's value. */
  private readonly reach: Float64Array;
  private readonly spentBefore: Int32Array;
  private readonly lastValue: Uint8Array;
  private readonly stretchBits: number;
  readonly length: number;
  place = 0;

  constructor(cubes: CubeSet, order: Uint32Array) {
    const zeros = cubes.care.map((care, at) => care & ~cubes.value[at]);
    this.cares = [zeros, cubes.value].map((rows) => new BitString(cubes, rows, order));
    this.length = this.cares[0].length;
    this.stretchBits = Math.min(STRETCH_BITS, 3 * this.length + 3);
    this.reach = new Float64Array(this.stretchBits + LONGEST_CODEWORD);
    this.spentBefore = new Int32Array(this.reach.length);
    this.lastValue = new Uint8Array(this.reach.length);
  }

  /** The last run's closing bit lies past the end. */
  get done(): boolean {
    return this.place > this.length;
  }

  nextRuns(): Run[] {
    const { reach, spentBefore, lastValue } = this;
    reach.fill(-1)[0] = this.place;
    let best = 0;
    for (let spent = 0; spent < reach.length && reach[best] <= this.length; spent++) {
      if (spent > 0 && reach[spent] <= reach[best]) continue;
      best = spent;
      if (spent >= this.stretchBits || reach[spent] > this.length) break;
      this.extend(spent, 0);
      this.extend(spent, 1);
    }
    this.place = reach[best];
    const runs: Run[] = [];
    for (let spent = best; spent > 0; spent = spentBefore[spent]) {
      runs.push({ value: lastValue[spent], length: reach[spent] - reach[spentBefore[spent]] - 1 });
    }
    return runs.reverse();
  }

  /** Tries the longest run of each codeword size. */
  private extend(spent: number, value: number): void {
    const start = this.reach[spent];
    if (this.obstacles[value] < start) this.obstacles[value] = this.cares[1 - value].nextOne(start);
    const obstacle = this.obstacles[value];
    checkRunLength(obstacle - start);
    for (let shortest = 0; start + shortest <= obstacle; shortest = 2 * shortest + 2) {
      const limit = start + 2 * shortest + 1;
      const close = limit >= obstacle ? obstacle : this.cares[value].previous(0, limit, start + shortest);
      if (close < start + shortest) continue;
      const total = spent + 1 + fdrBits(shortest);
      if (close < this.reach[total]) continue;
      this.reach[total] = close + 1;
      this.spentBefore[total] = spent;
      this.lastValue[total] = value;
    }
  }
}
