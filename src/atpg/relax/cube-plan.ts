/** Cubes as unions of tests. A fault placed in a cube is detected however the cube is filled. */
import { lowestOne, setBit, wordsFor } from '../../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { Test } from './justify.js';

export const NOWHERE = -1;

/** A fault that must stay detected. */
export interface TargetFault {
  /** Its row in the fault table. */
  readonly fault: number;
  /** A few of the given vectors that detect it. */
  sources: number[];
  /** How many of the given vectors detect it, counted up to a limit. */
  detections: number;
  /** Those found so far. */
  tests: Test[];
  /** In care bits, what it is expected to cost if it is left to the fill. Infinite when it may not be. */
  risk: number;
  cube: number;
  /** The test that is in `cube`. */
  placed?: Test;
}

export interface TestPlacement {
  cube: number;
  test?: Test;
  /** In care bits. */
  cost: number;
}

/** What a vector beyond the planned number costs, in care bits: enough to make it the last resort. */
const EXTRA_VECTOR_COST = 64;

export class CubePlan {
  readonly members: TargetFault[][] = [];
  /** What one more vector costs, in care bits. */
  vectorCost = 0;
  /** Rises and falls with the care bits and the vectors in use. Only its changes mean anything. */
  cost = 0;
  /** Bits and cubes looked at so far, by which searches keep to their budgets. */
  steps = 0;
  /** For each cube and cell, how many placed tests need it. */
  private readonly users: Uint32Array[] = [];
  /** The sets of cubes below have this many words. */
  private words = 0;
  /** For each bit, 2 × cell + value, the set of cubes that hold it. */
  private holders = new Int32Array(0);
  private open = new Int32Array(0);
  private used = new Int32Array(0);
  private fitting = new Int32Array(0);
  private shared = new Int32Array(0);

  constructor(
    readonly cells: number,
    private readonly planned: number,
  ) {
    while (this.size < planned) this.addCube();
  }

  get size(): number {
    return this.members.length;
  }

  holds(cube: number, bit: number): boolean {
    return ((this.holders[bit * this.words + (cube >> 5)] >>> cube) & 1) === 1;
  }

  isOpen(cube: number): boolean {
    return ((this.open[cube >> 5] >>> cube) & 1) === 1;
  }

  /** Nothing more is placed in a closed cube. */
  close(cube: number): void {
    this.open[cube >> 5] &= ~(1 << cube);
  }

  /** The bits that only this target needs. */
  ownBits({ cube, placed }: TargetFault): number {
    return placed?.bits.reduce((sum, bit) => sum + Number(this.users[cube][bit >> 1] === 1), 0) ?? 0;
  }

  careBits(cube: number): number {
    return this.users[cube].reduce((sum, count) => sum + Number(count > 0), 0);
  }

  place(target: TargetFault, { cube, test }: Omit<TestPlacement, 'cost'>): void {
    if (!test) return;
    if (cube === this.size) this.addCube();
    this.members[cube].push(target);
    if (this.members[cube].length === 1) this.setUsed(cube, 1);
    for (const bit of test.bits) {
      if (this.users[cube][bit >> 1]++ > 0) continue;
      this.holders[bit * this.words + (cube >> 5)] |= 1 << cube;
      this.cost++;
    }
    target.cube = cube;
    target.placed = test;
  }

  remove(target: TargetFault): void {
    const { cube, placed } = target;
    if (!placed) return;
    const members = this.members[cube];
    members[members.lastIndexOf(target)] = members[members.length - 1];
    members.pop();
    if (members.length === 0) this.setUsed(cube, -1);
    for (const bit of placed.bits) {
      if (--this.users[cube][bit >> 1] > 0) continue;
      this.holders[bit * this.words + (cube >> 5)] &= ~(1 << cube);
      this.cost--;
    }
    target.cube = NOWHERE;
    target.placed = undefined;
  }

  /** The cheapest for a target that is not placed. Of equally cheap cubes, the first from `start` on, going round. */
  bestPlacement(target: TargetFault, start: number): TestPlacement {
    const { fitting, shared, words } = this;
    const best: TestPlacement = { cube: NOWHERE, cost: target.risk };
    const consider = (cube: number, test: Test, cost: number): void => {
      if (cost < best.cost) Object.assign(best, { cube, test, cost });
    };
    const empty = this.findEmpty();
    for (const test of target.tests) {
      consider(empty, test, test.bits.length + this.openingCost(empty));
      this.findFitting(test);
      for (let turn = 0; turn < words; turn++) {
        const word = ((start >> 5) + turn) % words;
        const rotated = (fitting[word] >>> start) | (fitting[word] << -start);
        for (let left = rotated; left !== 0; left &= left - 1) {
          const cube = 32 * word + ((lowestOne(left) + start) & 31);
          consider(cube, test, test.bits.length - shared[cube]);
        }
      }
    }
    return best;
  }

  /** The open cubes in use, those that have most in common with the test and contradict it least first. */
  nearest({ bits }: Test, count: number, conflictCost: number): number[] {
    const { holders, words, open, used } = this;
    const scores = new Float32Array(this.size);
    for (const bit of bits) {
      for (let word = 0; word < words; word++) {
        for (let left = holders[bit * words + word]; left !== 0; left &= left - 1) {
          scores[32 * word + lowestOne(left)]++;
        }
        for (let left = holders[(bit ^ 1) * words + word]; left !== 0; left &= left - 1) {
          scores[32 * word + lowestOne(left)] -= conflictCost;
        }
      }
    }
    const cubes = [...scores.keys()].filter((cube) => ((open[cube >> 5] & used[cube >> 5]) >>> cube) & 1);
    return cubes.sort((a, b) => scores[b] - scores[a]).slice(0, count);
  }

  toCubes(order: readonly number[]): CubeSet {
    const cubes = createCubes(order.length, this.cells);
    order.forEach((cube, row) => {
      const care = careRow(cubes, row);
      const value = valueRow(cubes, row);
      for (const { placed } of this.members[cube]) {
        for (const bit of placed?.bits ?? []) {
          setBit(care, bit >> 1);
          if (bit & 1) setBit(value, bit >> 1);
        }
      }
    });
    return cubes;
  }

  /** Sets `fitting` to the open cubes in use that agree with the test, and `shared` to its bits that each holds. */
  private findFitting({ bits }: Test): void {
    const { holders, words, fitting, shared } = this;
    for (let word = 0; word < words; word++) {
      let fits = this.open[word] & this.used[word];
      for (let at = 0; at < bits.length && fits !== 0; at++) fits &= ~holders[(bits[at] ^ 1) * words + word];
      fitting[word] = fits;
      if (fits === 0) continue;
      shared.fill(0, 32 * word, 32 * word + 32);
      for (let at = 0; at < bits.length; at++) {
        for (let left = holders[bits[at] * words + word] & fits; left !== 0; left &= left - 1) {
          shared[32 * word + lowestOne(left)]++;
        }
      }
    }
    this.steps += words * (bits.length + 8);
  }

  /** `size` stands for a cube that is yet to be added. */
  private findEmpty(): number {
    const word = this.open.findIndex((open, at) => (open & ~this.used[at]) !== 0);
    return word < 0 ? this.size : 32 * word + lowestOne(this.open[word] & ~this.used[word]);
  }

  private openingCost(cube: number): number {
    return this.vectorCost + (cube < this.planned ? 0 : EXTRA_VECTOR_COST);
  }

  private setUsed(cube: number, change: 1 | -1): void {
    this.used[cube >> 5] ^= 1 << cube;
    this.cost += change * this.openingCost(cube);
  }

  private addCube(): void {
    const cube = this.size;
    this.members.push([]);
    this.users.push(new Uint32Array(this.cells));
    if (wordsFor(this.size) > this.words) this.widen(Math.max(wordsFor(this.planned), this.words + 1));
    this.open[cube >> 5] |= 1 << cube;
  }

  private widen(words: number): void {
    const widened = (sets: Int32Array, count: number): Int32Array<ArrayBuffer> => {
      const wider = new Int32Array(count * words);
      for (let set = 0; set < count; set++) {
        wider.set(sets.subarray(set * this.words, (set + 1) * this.words), set * words);
      }
      return wider;
    };
    this.holders = widened(this.holders, 2 * this.cells);
    this.open = widened(this.open, 1);
    this.used = widened(this.used, 1);
    this.fitting = new Int32Array(words);
    this.shared = new Int32Array(32 * words);
    this.words = words;
  }
}
