/**
 * Removes cubes whose faults fit elsewhere. A fault that fits nowhere pushes out the tests that are in its way, in the
 * cube where they weigh least, and those look for a place in turn. A fault gains weight each time that it has none.
 */
import type { Random } from '../../base/random.js';
import type { TestSearch } from '../search/test-search.js';
import { type Cube, type CubePool, NO_FAULT, type Placement } from './cube-pool.js';
import type { Fitter } from './fitter.js';

const TRIES = 8;
const CUBES_AIMED_AT = 3;
const ATTEMPT = { nodes: 64, conflicts: 30 };

interface Homeless {
  fault: number;
  /** The test that it had, and where. */
  bits: readonly number[];
  cube: Cube;
}

interface Intrusion {
  cube: Cube;
  bits: readonly number[];
  weight: number;
}

export class CubeRemover {
  private readonly weights: Float32Array;
  /** Where each fault that has moved was when the present removal began. */
  private readonly origins = new Map<number, Placement>();
  private readonly resisted = new Map<Cube, number>();
  private stamp = 0;

  constructor(
    private readonly search: TestSearch,
    private readonly pool: CubePool,
    private readonly fitter: Fitter,
    private readonly random: Random,
  ) {
    this.weights = new Float32Array(pool.placements.length).fill(1);
  }

  /** Tries to remove the cube with the fewest tests, within a number of steps. A failure leaves all as it was. */
  async removeOne(steps: number, report: () => Promise<void>): Promise<boolean> {
    const { pool, origins, resisted } = this;
    const { network } = this.search;
    const sizeOf = (cube: Cube): number => cube.members.size * (1 + (resisted.get(cube) ?? 0));
    const victim = pool.cubes.reduce((best, cube) => (sizeOf(cube) < sizeOf(best) ? cube : best));
    const tests = [...victim.members];
    pool.cubes = pool.cubes.filter((cube) => cube !== victim);
    origins.clear();
    for (const test of tests) this.evict(test);
    const homeless: Homeless[] = tests.filter(({ fault }) => fault !== NO_FAULT);
    const end = network.steps + steps;
    let next = 0;
    while (next < homeless.length && network.steps < end) {
      if (next % 16 === 0) await report();
      const one = homeless[next++];
      if (!this.fitter.fit(one.fault, TRIES)) homeless.push(...this.intrude(one));
    }
    if (next === homeless.length) return true;

    pool.cubes.push(victim);
    resisted.set(victim, 1 + (resisted.get(victim) ?? 0));
    for (const fault of origins.keys()) if (pool.placements[fault]) pool.remove(pool.placements[fault]);
    const legalBits = tests.filter(({ fault }) => fault === NO_FAULT);
    for (const { fault, cube, bits } of [...legalBits, ...origins.values()]) pool.place(fault, cube, bits);
    return false;
  }

  private evict(placement: Placement): void {
    const { fault } = placement;
    if (fault !== NO_FAULT && !this.origins.has(fault)) this.origins.set(fault, placement);
    this.pool.remove(placement);
  }

  /** Gives those that are without a place afterwards. */
  private intrude(one: Homeless): Homeless[] {
    const { pool, search, random } = this;
    const { fault } = one;
    this.weights[fault]++;
    search.focus(fault);
    const isFresh = search.within(search.blank, { ...ATTEMPT, random }) === 'found';
    const first = isFresh ? [...search.bits] : one.bits;
    for (const cube of pool.cubes) cube.score = random.fraction();
    this.visitObstacles(first, (obstacle) => {
      obstacle.cube.score += this.weightOf(obstacle);
    });
    const nearest = pool.cubes.filter((cube) => cube !== one.cube).sort((a, b) => a.score - b.score);
    let best: Intrusion = { cube: nearest[0], bits: first, weight: nearest[0]?.score ?? Number.POSITIVE_INFINITY };
    for (const cube of nearest.slice(0, CUBES_AIMED_AT)) {
      if (search.within(search.blank, { ...ATTEMPT, random, near: cube.values }) !== 'found') continue;
      const weight = this.obstaclesIn(cube, search.bits).reduce((sum, obstacle) => sum + this.weightOf(obstacle), 0);
      if (weight < best.weight) best = { cube, bits: [...search.bits], weight };
    }
    if (best.weight === Number.POSITIVE_INFINITY) return [one];
    const obstacles = this.obstaclesIn(best.cube, best.bits);
    for (const obstacle of obstacles) this.evict(obstacle);
    pool.place(fault, best.cube, best.bits);
    return obstacles.filter((obstacle) => !this.fitter.fitInto(obstacle.fault, best.cube));
  }

  private weightOf({ fault }: Placement): number {
    return fault === NO_FAULT ? Number.POSITIVE_INFINITY : this.weights[fault];
  }

  private obstaclesIn(cube: Cube, bits: readonly number[]): Placement[] {
    const obstacles: Placement[] = [];
    const contradicted = bits.filter((bit) => cube.values[(bit >> 1) + 1] === ((bit & 1) ^ 1));
    this.visitObstacles(contradicted, (obstacle) => obstacle.cube === cube && obstacles.push(obstacle));
    return obstacles;
  }

  /** Each test, in any cube, that contradicts one of the bits. */
  private visitObstacles(bits: readonly number[], visit: (obstacle: Placement) => void): void {
    const stamp = ++this.stamp;
    for (const bit of bits) {
      for (const user of this.pool.usersOf(bit ^ 1)) {
        if (user.stamp !== stamp) visit(user);
        user.stamp = stamp;
      }
    }
  }
}
