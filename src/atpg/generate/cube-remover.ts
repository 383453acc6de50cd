/**
 * Removes cubes whose faults fit elsewhere. A fault that fits nowhere pushes out the tests that are in its way, in the
 * cube where they weigh least, and those look for a place in turn. A fault gains weight each time that it has none.
 */
import type { Random } from '../../base/random.js';
import type { TestSearch } from '../search/test-search.js';
import { type Cube, type CubePool, NO_FAULT, type Placement } from './cube-pool.js';
import type { Fitter } from './fitter.js';

/**
 * Patience is the number of moves without progress that a removal may make for each fault that has no place. It grows
 * with failures, up to `most` for each cube, so that easy removals come first. These were tuned on s15850 and b14.
 */
const PATIENCE = { least: 8, most: 10, afterSuccess: 0.95, afterFailure: 1.3 };
/** A test that is pushed out most often fits its own cube again, in another way. */
const REFIT_EFFORT = 4;
const ATTEMPT = { nodes: 200, conflicts: 30 };

interface Homeless {
  fault: number;
  /** The test that it had, and where. */
  bits: readonly number[];
  cube: Cube;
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

  /** Removes cubes until the network's steps reach `end`, or more patience is of no use. */
  async removeUntil(end: number, report: () => Promise<void>): Promise<void> {
    const { pool, search } = this;
    let patience = PATIENCE.least;
    while (search.network.steps < end && pool.cubes.length > 1 && patience <= PATIENCE.most * pool.cubes.length) {
      const isRemoved = await this.removeOne(patience, end, report);
      patience = Math.max(PATIENCE.least, patience * (isRemoved ? PATIENCE.afterSuccess : PATIENCE.afterFailure));
    }
  }

  /** Tries to remove the cube with the fewest tests. A failure leaves all as it was. */
  private async removeOne(patience: number, end: number, report: () => Promise<void>): Promise<boolean> {
    const { pool, origins, resisted } = this;
    const { network } = this.search;
    const sizeOf = (cube: Cube): number => cube.members.size * (1 + (resisted.get(cube) ?? 0));
    const victim = pool.cubes.reduce((best, cube) => (sizeOf(cube) < sizeOf(best) ? cube : best));
    const tests = [...victim.members];
    pool.cubes = pool.cubes.filter((cube) => cube !== victim);
    origins.clear();
    for (const test of tests) this.evict(test);
    const homeless: Homeless[] = tests.filter(({ fault }) => fault !== NO_FAULT);
    let next = 0;
    let fewest = homeless.length;
    for (let progressAt = 0; next < homeless.length && network.steps < end; ) {
      if (next % 16 === 0) await report();
      const one = homeless[next++];
      if (!this.fitter.fit(one.fault, 1, one.bits)) homeless.push(...this.intrude(one));
      if (homeless.length - next < fewest) [fewest, progressAt] = [homeless.length - next, next];
      if (next - progressAt > patience * fewest) break;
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
    let cube: Cube | undefined;
    for (const other of pool.cubes) if (other !== one.cube && other.score < (cube?.score ?? Infinity)) cube = other;
    if (!cube) return [one];
    const isNearer =
      search.within(search.blank, { ...ATTEMPT, random, near: cube.values }) === 'found' &&
      this.obstaclesIn(cube, search.bits).reduce((sum, obstacle) => sum + this.weightOf(obstacle), 0) < cube.score;
    return this.tryIntrusion(one, cube, isNearer ? [...search.bits] : first);
  }

  /** Is taken back if those who lose their place by it weigh more than the intruder. */
  private tryIntrusion(one: Homeless, cube: Cube, bits: readonly number[]): Homeless[] {
    const { pool, fitter, weights } = this;
    const obstacles = this.obstaclesIn(cube, bits).sort((a, b) => weights[b.fault] - weights[a.fault]);
    for (const obstacle of obstacles) this.evict(obstacle);
    const placed = [pool.place(one.fault, cube, bits)];
    const displaced: Homeless[] = [];
    let gain = weights[one.fault];
    for (const obstacle of obstacles) {
      const placement =
        fitter.fitInto(obstacle.fault, cube, REFIT_EFFORT) ?? fitter.fit(obstacle.fault, 1, obstacle.bits);
      if (placement) placed.push(placement);
      else displaced.push(obstacle);
      if (!placement) gain -= weights[obstacle.fault];
      if (gain < 0) break;
    }
    if (gain >= 0) return displaced;
    for (const placement of placed) pool.remove(placement);
    for (const obstacle of obstacles) pool.place(obstacle.fault, cube, obstacle.bits);
    return [{ ...one, cube }];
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
