/**
 * Finds the operands of an n-bit serial multiplier over GF(2) whose n states cover a block.
 *
 * With B fixed, each bit of a state is the parity of some bits of A. The As that suit a care bit are therefore a
 * ready-made set, and those that suit a block, or several blocks that share A, are an intersection of sets.
 */
import { lowestOne, lowMask, popCount, setBit, wordsFor } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** What a block loads into the multiplier. The values are the payload's. */
export const Load = { nothing: 0, a: 1, both: 2, escape: 3 } as const;

export interface Operands {
  loads: Uint8Array;
  /** By block, where it loads them. */
  a: Uint16Array;
  b: Uint16Array;
}

class OperandSets {
  /** Words in a set of As. */
  readonly stride: number;
  readonly everyA: Uint32Array;
  /** For each mask and parity, the As whose masked bits have that parity. */
  private readonly byParity: Uint32Array;
  /** The care bits of the chosen block, as row << 5 | column << 1 | value. */
  private readonly cares: Uint16Array;
  private careCount = 0;

  constructor(private readonly rows: CubeSet) {
    const count = 1 << rows.cells;
    this.stride = wordsFor(count);
    this.everyA = new Uint32Array(this.stride).fill(lowMask(Math.min(32, count)));
    this.byParity = new Uint32Array(2 * count * this.stride);
    this.cares = new Uint16Array(rows.cells ** 2);
    for (let mask = 0; mask < count; mask++) {
      for (let a = 0; a < count; a++)
        setBit(this.byParity, 32 * this.stride * (2 * mask + (popCount(a & mask) & 1)) + a);
    }
  }

  choose(block: number): void {
    const { care, value, cells: size, vectors } = this.rows;
    this.careCount = 0;
    for (let row = 0, at = block * size; row < size && at < vectors; row++, at++) {
      for (let left = care[at]; left !== 0; left &= left - 1) {
        const column = lowestOne(left);
        this.cares[this.careCount++] = (row << 5) | (column << 1) | ((value[at] >>> column) & 1);
      }
    }
  }

  /** Those of `as`, a word of a set, that give the chosen block with `b`. */
  narrow(as: number, word: number, b: number): number {
    const { cares, byParity, stride } = this;
    const size = this.rows.cells;
    let left = as;
    for (let i = 0; i < this.careCount && left !== 0; i++) {
      const mask = ((b >>> ((cares[i] >>> 1) & 15)) << (size - 1 - (cares[i] >>> 5))) & ((1 << size) - 1);
      left &= byParity[(2 * mask + (cares[i] & 1)) * stride + word];
    }
    return left;
  }

  suits(b: number): boolean {
    for (let word = 0; word < this.stride; word++) if (this.narrow(this.everyA[word], word, b) !== 0) return true;
    return false;
  }
}

/** Keeps each B for as many blocks as any B can serve, which gives the fewest loads of B. */
async function shareB(sets: OperandSets, size: number, operands: Operands, progress: Progress): Promise<void> {
  const { loads, b } = operands;
  const everyB = Array.from({ length: 1 << size }, (_, operand) => operand).reverse();
  let candidates: number[] = [];
  let loadedAt = 0;
  for (let block = 0; block < loads.length; block++) {
    if (block % 4096 === 4095) await progress(block / loads.length);
    sets.choose(block);
    let suitable = candidates.filter((operand) => sets.suits(operand));
    if (suitable.length === 0) {
      suitable = everyB.filter((operand) => sets.suits(operand));
      loads[block] = suitable.length === 0 ? Load.escape : Load.both;
      if (suitable.length === 0) continue;
      loadedAt = block;
    }
    candidates = suitable;
    b[loadedAt] = candidates[0];
  }
}

/** With the Bs settled, keeps each A for as many blocks as it can serve. */
function shareA(sets: OperandSets, { loads, a, b }: Operands): void {
  let candidates = sets.everyA;
  let loadedAt = 0;
  let heldB = 0;
  const narrowed = (as: Uint32Array): Uint32Array => as.map((bits, word) => sets.narrow(bits, word, heldB));
  for (let block = 0; block < loads.length; block++) {
    if (loads[block] === Load.escape) continue;
    sets.choose(block);
    if (loads[block] === Load.both) heldB = b[block];
    else candidates = narrowed(candidates);
    if (loads[block] === Load.nothing && !candidates.some(Boolean)) loads[block] = Load.a;
    if (loads[block] !== Load.nothing) {
      candidates = narrowed(sets.everyA);
      loadedAt = block;
    }
    const word = candidates.findIndex(Boolean);
    a[loadedAt] = 32 * word + lowestOne(candidates[word]);
  }
}

type Progress = (done: number) => Promise<void>;

/** `rows` are n bits wide, and each n of them are a block. */
export async function findOperands(rows: CubeSet, progress: Progress): Promise<Operands> {
  const blocks = Math.ceil(rows.vectors / rows.cells);
  const operands = { loads: new Uint8Array(blocks), a: new Uint16Array(blocks), b: new Uint16Array(blocks) };
  const sets = new OperandSets(rows);
  await shareB(sets, rows.cells, operands, progress);
  shareA(sets, operands);
  return operands;
}
