/** Turns care bits into equations in the bits of a segment's table, and solves as many as it can. */

import { popCount } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { solvePrefix } from '../../gf2/batch.js';
import { MAX_FREE, solvePrefixByPeeling } from '../../gf2/sparse.js';
import { listEquations, listShape, writeEquations } from './equations.js';
import { tableWordsOf } from './segment.js';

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
/** Peeling gives the same table sooner, unless the table is small or the words for each care bit are many. */
const PEELING = { minTableWords: 40, maxWordsEach: 3 };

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

function worthPeeling({ words, careBits }: Span, size: number): boolean {
  return size >= PEELING.minTableWords && careBits > 32 * size - MAX_FREE && words <= PEELING.maxWordsEach * careBits;
}

/** The table that gives the most leading words of `cubes`. `fillSeed` chooses the bits that they leave free. */
export function solveSegment(cubes: WordCubes, key: number, fillSeed: number): SolvedSegment {
  const size = tableWordsOf(key);
  const random = new Random(fillSeed);
  const offered = spanWithin(cubes.care, 32 * size + LUCKY_EQUATIONS);
  const free = new Uint32Array(size).map(() => random.word());
  const peeled = worthPeeling(offered, size)
    ? solvePrefixByPeeling({
        ...listShape(offered, key),
        write: (list) => listEquations(cubes, offered.words, key, list),
        free,
      })
    : undefined;
  const { solved, solution } =
    peeled ??
    solvePrefix({
      unknowns: 32 * size,
      equations: offered.careBits,
      write: (rows, stride, template) => writeEquations(cubes, offered.words, key, rows, stride, template),
      free,
    });
  return { key, table: solution, ...spanWithin(cubes.care, solved) };
}
