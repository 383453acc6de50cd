/** Dynamic compaction: fits a fault's test into the X bits of a cube that exists already. */
import { literalOfBit, TRUE } from '../search/and-network.js';
import { UNASSIGNED } from '../search/cube-values.js';
import type { Attempt, TestSearch } from '../search/test-search.js';
import type { Cube, CubePool, Placement } from './cube-pool.js';

/** Longer lists of what a fault needs rule out few more cubes. */
const MAX_NEEDS = 48;
/** What a fault may take at an effort of 1. */
const FIT = { steps: 6000, nodes: 64, conflicts: 8 };
/** In bits that agree. */
const CONTRADICTION_PENALTY = 3;

const attemptAt = (effort: number): Attempt => ({ nodes: FIT.nodes * effort, conflicts: FIT.conflicts * effort });

export class Fitter {
  private readonly needs: number[] = [];
  private readonly candidates: Cube[] = [];

  constructor(
    private readonly search: TestSearch,
    private readonly pool: CubePool,
  ) {}

  /** Tries first the cubes that have most of what the fault needs, and that are most like a test of it. */
  fit(fault: number, effort: number, like: readonly number[] = []): Placement | undefined {
    const { candidates, search } = this;
    this.rank(search.focus(fault));
    for (const cube of like.length > 0 ? candidates : []) cube.score += this.likeness(cube, like);
    const end = search.network.steps + FIT.steps * effort;
    while (candidates.length > 0 && search.network.steps < end) {
      let best = 0;
      for (let at = 1; at < candidates.length; at++) if (candidates[at].score > candidates[best].score) best = at;
      search.network.steps += candidates.length >> 3;
      const [cube] = candidates.splice(best, 1);
      if (search.within(cube, attemptAt(effort)) === 'found') return this.pool.place(fault, cube, search.bits);
    }
    return undefined;
  }

  fitInto(fault: number, cube: Cube, effort: number): Placement | undefined {
    const { search } = this;
    search.focus(fault);
    return search.within(cube, attemptAt(effort)) === 'found' ? this.pool.place(fault, cube, search.bits) : undefined;
  }

  /** Of the cubes that agree with a test, the one that has most of its bits. */
  cubeFor(bits: readonly number[]): Cube | undefined {
    this.needs.length = 0;
    for (const bit of bits) this.needs.push(literalOfBit(bit));
    this.score();
    return this.candidates.reduce<Cube | undefined>(
      (best, cube) => (best && best.score >= cube.score ? best : cube),
      undefined,
    );
  }

  private likeness({ values }: Cube, bits: readonly number[]): number {
    let likeness = 0;
    for (const bit of bits) {
      const value = values[(bit >> 1) + 1] ^ (bit & 1);
      if (value < UNASSIGNED) likeness += value === 0 ? 1 : -CONTRADICTION_PENALTY;
    }
    this.search.network.steps += bits.length >> 2;
    return likeness;
  }

  private rank(conditions: readonly number[]): void {
    const { needs } = this;
    const { starts, inputs } = this.search.network;
    needs.length = 0;
    for (const condition of conditions) if (condition !== TRUE) needs.push(condition);
    for (let at = 0; at < needs.length && needs.length < MAX_NEEDS; at++) {
      if (needs[at] & 1) continue;
      for (let pin = starts[needs[at] >> 1]; pin < starts[(needs[at] >> 1) + 1]; pin++) needs.push(inputs[pin]);
    }
    this.score();
  }

  private score(): void {
    const { needs, candidates } = this;
    const { network } = this.search;
    candidates.length = 0;
    for (const cube of this.pool.cubes) {
      const { values } = cube;
      let met = 0;
      let at = 0;
      for (; at < needs.length; at++) {
        const value = values[needs[at] >> 1] ^ (needs[at] & 1);
        if (value === 0) break;
        if (value === 1) met++;
      }
      network.steps += 1 + (at >> 1);
      cube.score = met;
      if (at === needs.length) candidates.push(cube);
    }
  }
}
