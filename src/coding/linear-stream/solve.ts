/** Turns care bits into equations in the bits of a segment's table, and solves as many as it can. */

import { lowestOne, popCount } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { solvePrefix } from '../../gf2/batch.js';
import { PHASE_BITS, PHASE_MASK, ROTATION, stepOf, tableWordsOf } from './segment.js';

/** Words of 0, 1 and X. */
export interface WordCubes {
  care: Uint32Array;
  value: Uint32Array;
}

export interface Span {
  words: number;
  careBits: number;
}

export interface SolvedSegment extends Span {
  key: number;
  table: Uint32Array;
}

/** An equation past the last unknown holds half the time, so more than these few are not worth writing. */
const LUCKY_EQUATIONS = 8;

/** The most leading words that hold no more than `limit` care bits. */
export function spanWithin(care: Uint32Array, limit: number): Span {
  let words = 0;
  let careBits = 0;
  for (; words < care.length; words++) {
    const more = popCount(care[words]);
    if (careBits + more > limit) break;
    careBits += more;
  }
  return { words, careBits };
}

/**
 * Rotation commutes with XOR, so the 32 bits of the running sum share one description: for each table word, the set of
 * rotations at which it has been added. A word then costs one flip, however few of its bits are care bits.
 */
function writeEquations(
  { care, value }: WordCubes,
  words: number,
  key: number,
  rows: Uint32Array,
  stride: number,
): void {
  const size = tableWordsOf(key);
  const step = stepOf(key);
  const added = new Int32Array(size);
  let row = 0;
  let phase = 0;
  let turn = 0;
  for (let word = 0; word < words; word++) {
    const rotated = ROTATION * word;
    phase = (phase + step) & PHASE_MASK;
    const index = Math.imul(phase, size) >>> PHASE_BITS;
    added[index] ^= 1 << -rotated;
    for (let left = care[word] | 0; left !== 0; left &= left - 1) {
      const bit = lowestOne(left);
      const by = (bit + index + rotated) & 31;
      for (let i = 0; i < size; i++) rows[row + i] = (added[i] << by) | (added[i] >>> (32 - by));
      rows[row + turn] ^= 1 << (bit + index);
      rows[row + size] = (value[word] >>> bit) & 1;
      row += stride;
    }
    if (++turn === size) turn = 0;
  }
}

/** The table that gives the most leading words of `cubes`. `fillSeed` chooses the bits that they leave free. */
export function solveSegment(cubes: WordCubes, key: number, fillSeed: number): SolvedSegment {
  const size = tableWordsOf(key);
  const random = new Random(fillSeed);
  const offered = spanWithin(cubes.care, 32 * size + LUCKY_EQUATIONS);
  const { solved, solution } = solvePrefix({
    unknowns: 32 * size,
    equations: offered.careBits,
    write: (rows, stride) => writeEquations(cubes, offered.words, key, rows, stride),
    free: new Uint32Array(size).map(() => random.word()),
  });
  return { key, table: solution, ...spanWithin(cubes.care, solved) };
}
