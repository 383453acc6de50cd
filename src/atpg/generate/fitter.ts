/** Dynamic compaction: fits a fault's test into the X bits of a cube that exists already. */
import { literalOfBit, TRUE } from '../search/and-network.js';
import type { Attempt, TestSearch } from '../search/test-search.js';
import type { Cube, CubePool, Placement } from './cube-pool.js';

/** Longer lists of what a fault needs rule out few more cubes. */
const MAX_NEEDS = 48;
const FIT_STEPS = 4000;
const ATTEMPT: Attempt = { nodes: 64, conflicts: 8 };

export class Fitter {
  private readonly needs: number[] = [];
  private readonly candidates: Cube[] = [];

  constructor(
    private readonly search: TestSearch,
    private readonly pool: CubePool,
  ) {}

  /** Tries the cubes that have most of what the fault needs, up to `tries` of them. */
  fit(fault: number, tries: number): Placement | undefined {
    const { candidates, search } = this;
    this.rank(search.focus(fault));
    const end = search.network.steps + FIT_STEPS;
    for (let tried = 0; tried < tries && candidates.length > 0 && search.network.steps < end; tried++) {
      let best = 0;
      for (let at = 1; at < candidates.length; at++) if (candidates[at].score > candidates[best].score) best = at;
      const [cube] = candidates.splice(best, 1);
      if (search.within(cube, ATTEMPT) === 'found') return this.pool.place(fault, cube, search.bits);
    }
    return undefined;
  }

  fitInto(fault: number, cube: Cube): Placement | undefined {
    const { search } = this;
    search.focus(fault);
    return search.within(cube, ATTEMPT) === 'found' ? this.pool.place(fault, cube, search.bits) : undefined;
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
