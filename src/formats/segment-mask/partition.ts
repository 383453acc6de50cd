/** Cuts a sequence of vectors into the blocks that take the fewest bits. */
import { popCount } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** The cells that a block's vectors set to 0, and those that they set to 1. A cell in both is disputed. */
export class BlockCells {
  readonly zeros: Uint32Array;
  readonly ones: Uint32Array;
  disputed = 0;

  constructor(private readonly cubes: CubeSet) {
    this.zeros = new Uint32Array(cubes.stride);
    this.ones = new Uint32Array(cubes.stride);
  }

  /** How many cells would be disputed with `vector` in the block. */
  disputedWith(vector: number): number {
    const { care, value, stride } = this.cubes;
    let disputed = 0;
    for (let word = 0, at = vector * stride; word < stride; word++, at++) {
      disputed += popCount((this.zeros[word] | (care[at] ^ value[at])) & (this.ones[word] | value[at]));
    }
    return disputed;
  }

  add(vector: number): void {
    const { care, value, stride } = this.cubes;
    this.disputed = this.disputedWith(vector);
    for (let word = 0, at = vector * stride; word < stride; word++, at++) {
      this.zeros[word] |= care[at] ^ value[at];
      this.ones[word] |= value[at];
    }
  }

  clear(): this {
    this.zeros.fill(0);
    this.ones.fill(0);
    this.disputed = 0;
    return this;
  }
}

/** The first vector, the mask, and the disputed cells of the others. */
export function blockBits(cells: number, vectors: number, disputed: number): number {
  return 2 * cells + (vectors - 1) * disputed;
}

export interface Partition {
  /** The first vector of each block. */
  starts: number[];
  bits: number;
  /** False if starts that might have won were dropped to stay within the budget. */
  optimal: boolean;
}

interface OpenBlock {
  start: number;
  cells: BlockCells;
}

/** The start that lies closest to the one before it for its age, so that those left spread out like a logarithm. */
function mostCrowded(open: readonly OpenBlock[], now: number): number {
  let crowded = 1;
  let least = Number.POSITIVE_INFINITY;
  for (let i = 1; i + 1 < open.length; i++) {
    const room = (open[i + 1].start - open[i - 1].start) / (now - open[i].start);
    if (room >= least) continue;
    least = room;
    crowded = i;
  }
  return crowded;
}

/**
 * The paper's dynamic programme, run forwards: the best cost of the first n vectors is the least, over the starts of
 * the last block, of that block's bits and the best cost before it. At most `mostOpen` starts are followed at once.
 */
export async function partition(
  cubes: CubeSet,
  mostOpen: number,
  progress: (done: number) => Promise<void>,
): Promise<Partition> {
  const best = new Float64Array(cubes.vectors + 1).fill(Number.POSITIVE_INFINITY, 1);
  const lastStart = new Uint32Array(cubes.vectors + 1);
  const spare: BlockCells[] = [];
  let open: OpenBlock[] = [];
  let optimal = true;
  const vectorsPerReport = Math.ceil(4096 / cubes.stride);
  for (let end = 1; end <= cubes.vectors; end++) {
    open.push({ start: end - 1, cells: spare.pop()?.clear() ?? new BlockCells(cubes) });
    for (const { start, cells } of open) {
      cells.add(end - 1);
      const bits = best[start] + blockBits(cubes.cells, end - start, cells.disputed);
      if (bits >= best[end]) continue;
      best[end] = bits;
      lastStart[end] = start;
    }
    // Disputes only grow, so a start that is this far behind can never beat a block that starts at `end`.
    open = open.filter(({ start, cells }) => {
      const alive = best[start] + (end - start) * cells.disputed < best[end];
      if (!alive) spare.push(cells);
      return alive;
    });
    if (open.length > mostOpen) {
      spare.push(open.splice(mostCrowded(open, end), 1)[0].cells);
      optimal = false;
    }
    if (end % vectorsPerReport === 0) await progress(end / cubes.vectors);
  }
  const starts: number[] = [];
  for (let end = cubes.vectors; end > 0; end = lastStart[end]) starts.push(lastStart[end]);
  return { starts: starts.reverse(), bits: best[cubes.vectors], optimal };
}
