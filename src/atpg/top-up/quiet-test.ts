/** New tests for a fault, in which the response bits that were unknown beside it are known. */
import { getBit, setBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { responsePoints } from '../../faults/error-simulator.js';
import type { FaultTable } from '../../faults/fault-table.js';
import { type CubeSet, createCubes, selectVectors } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { simulate } from '../../simulation/simulate.js';
import { TestSearch } from '../search/test-search.js';
import type { Showing } from './graded-test.js';

const ATTEMPT = { nodes: 1000, conflicts: 50 };
/** Each takes a search or two. A window with more has a source that floods it, and the first few shut that off. */
const MOST_QUIETED = 96;

/** The points that are unknown in the window of a showing. */
export function unknownsBeside(model: ScanModel, vectors: CubeSet, { vector, point, windows }: Showing): number[] {
  const { captured, outputs } = simulate(model, selectVectors(vectors, [vector]));
  const isKnown = (at: number): number =>
    at < captured.cells ? getBit(captured.care, at) : getBit(outputs.care, at - captured.cells);
  return [...windows.keys()].filter((at) => windows[at] === windows[point] && !isKnown(at));
}

export class QuietTests {
  private readonly search: TestSearch;
  private readonly nodes: Int32Array;
  private readonly random = new Random(1);

  constructor(
    private readonly model: ScanModel,
    faults: FaultTable,
  ) {
    this.search = new TestSearch(model, faults);
    this.nodes = responsePoints(model);
  }

  /** Rules out as many of the model's contentions as it can, and then keeps as many of `points` known. */
  find(fault: number, points: readonly number[]): CubeSet | undefined {
    const { search, random, model } = this;
    const also: number[] = [];
    let bits: number[] = [];
    const isFoundWith = (...literals: number[]): boolean => {
      if (search.within(search.blank, { ...ATTEMPT, random, also: [...also, ...literals] }) !== 'found') return false;
      also.push(...literals);
      bits = [...search.bits];
      return true;
    };
    search.focus(fault);
    const harmless = Array.from(model.contentions, (node) => search.rails[2 * node]);
    if (!isFoundWith(...harmless)) {
      if (!isFoundWith()) return undefined;
      for (const literal of harmless) isFoundWith(literal);
    }
    for (const point of points.slice(0, MOST_QUIETED)) {
      const rail = 2 * this.nodes[point];
      if (!isFoundWith(search.rails[rail])) isFoundWith(search.rails[rail + 1]);
    }
    const cube = createCubes(1, model.cells.length);
    for (const bit of bits) {
      setBit(cube.care, bit >> 1);
      if (bit & 1) setBit(cube.value, bit >> 1);
    }
    return cube;
  }
}
