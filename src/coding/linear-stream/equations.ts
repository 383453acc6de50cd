/** The equations that care bits set on the bits of a segment's table, in two forms with the same solutions. */

import { lowestOne } from '../../base/bits.js';
import type { Template } from '../../gf2/batch.js';
import type { SparseShape, TermList } from '../../gf2/term-list.js';
import { PHASE_BITS, PHASE_MASK, ROTATION, stepOf, tableWordsOf } from './segment.js';
import type { Span, WordCubes } from './solve.js';

/**
 * Rotation commutes with XOR, so the 32 bits of the running sum share one description: for each table word, the set of
 * rotations at which it has been added. A word then costs one flip, however few of its bits are care bits.
 */
export function writeEquations(
  { care, value }: WordCubes,
  words: number,
  key: number,
  rows: Uint32Array,
  stride: number,
  { words: added, copyRotated }: Template,
): void {
  const size = tableWordsOf(key);
  const step = stepOf(key);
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
      copyRotated(row, (bit + index + rotated) & 31);
      rows[row + turn] ^= 1 << (bit + index);
      rows[row + size] = (value[word] >>> bit) & 1;
      row += stride;
    }
    if (++turn === size) turn = 0;
  }
}

/**
 * Each equation plus the last one that saw the running sum at the same rotation. What is left is a term for each word
 * between the two, and one for the table word that each read in turn.
 */
export function listEquations({ care, value }: WordCubes, words: number, key: number, list: TermList): void {
  const size = tableWordsOf(key);
  const step = stepOf(key);
  // Of the last equation at each rotation.
  const wordsSeen = new Int32Array(32);
  const turnTerm = new Int32Array(32);
  const lastValue = new Int32Array(32);
  let phase = 0;
  let turn = 0;
  for (let word = 0; word < words; word++) {
    phase = (phase + step) & PHASE_MASK;
    const index = Math.imul(phase, size) >>> PHASE_BITS;
    list.template[word] = 32 * index + ((-ROTATION * word) & 31);
    for (let left = care[word] | 0; left !== 0; left &= left - 1) {
      const bit = lowestOne(left);
      const by = (bit + index + ROTATION * word) & 31;
      list.addRotated(wordsSeen[by], word + 1, by);
      if (wordsSeen[by] > 0) list.add(turnTerm[by]);
      wordsSeen[by] = word + 1;
      turnTerm[by] = 32 * turn + ((bit + index) & 31);
      list.add(turnTerm[by]);
      const wanted = (value[word] >>> bit) & 1;
      list.endEquation(wanted ^ lastValue[by]);
      lastValue[by] = wanted;
    }
    if (++turn === size) turn = 0;
  }
}

/** The room that `listEquations` needs. */
export function listShape({ words, careBits }: Span, key: number): SparseShape {
  return {
    unknowns: 32 * tableWordsOf(key),
    equations: careBits,
    mostTerms: 32 * words + 2 * careBits,
    templateTerms: words,
  };
}
