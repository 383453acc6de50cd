/**
 * Length-limited canonical Huffman codes; `scanpack_huffman.h` decodes them.
 *
 * Symbols are ranked from the most frequent down. Codewords count upwards in that order and are sent high bit first,
 * so the stored code is just how many codewords have each length: 16 bits for each, from length 0, two to a word.
 * A decoder gets a rank. A format either numbers its symbols by rank or stores them in that order.
 */

import { getField } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import type { PayloadReader } from '../payload/payload-reader.js';
import { PayloadWriter } from '../payload/payload-writer.js';

/** The count of one length must fit its 16 bits. */
export const MAX_HUFFMAN_SYMBOLS = 0xffff;

export interface HuffmanCode {
  /** The symbols that occur, by rank. */
  ranked: number[];
  /** By symbol. The only symbol of a code takes no bits. */
  lengths: Uint8Array;
  /** By symbol, reversed for `PayloadWriter.bits`. */
  codewords: Uint32Array;
  /** The stored code, for `readRank` and `scanpack_read_rank`. */
  table: Uint32Array;
  /** All the codewords of the message, without the table. */
  messageBits: number;
}

/** Package-merge (Larmore and Hirschberg, 1990). `weights` ascend, so the lengths descend. */
function limitedLengths(weights: readonly number[], maxLength: number): Uint8Array {
  const leavesAmongFirst: Uint32Array[] = [];
  let items: number[] = [];
  for (let level = 0; level < Math.min(maxLength, weights.length - 1); level++) {
    const merged: number[] = [];
    const leaves = new Uint32Array(weights.length + (items.length >>> 1) + 1);
    for (let leaf = 0, pair = 0; merged.length + 1 < leaves.length; ) {
      const packed = pair + 1 < items.length ? items[pair] + items[pair + 1] : Number.POSITIVE_INFINITY;
      if (leaf < weights.length && weights[leaf] <= packed) {
        merged.push(weights[leaf++]);
      } else {
        merged.push(packed);
        pair += 2;
      }
      leaves[merged.length] = leaf;
    }
    leavesAmongFirst.push(leaves);
    items = merged;
  }
  const lengths = new Uint8Array(weights.length);
  let taken = 2 * weights.length - 2;
  for (const leaves of leavesAmongFirst.reverse()) {
    for (let leaf = 0; leaf < leaves[taken]; leaf++) lengths[leaf]++;
    taken = 2 * (taken - leaves[taken]);
  }
  return lengths;
}

function reverseBits(field: number, count: number): number {
  let reversed = 0;
  for (let bit = 0; bit < count; bit++) reversed = (reversed << 1) | ((field >>> bit) & 1);
  return reversed;
}

/** The best code with no codeword over `maxLength` bits (31 at most). `counts[symbol]` is how often it occurs. */
export function buildHuffmanCode(counts: ArrayLike<number>, maxLength = 17): HuffmanCode {
  const ranked = Array.from({ length: counts.length }, (_, symbol) => symbol)
    .filter((symbol) => counts[symbol] > 0)
    .sort((a, b) => counts[b] - counts[a]);
  if (ranked.length > Math.min(MAX_HUFFMAN_SYMBOLS, 2 ** maxLength)) {
    throw new RangeError(`${ranked.length} symbols are too many for a Huffman code`);
  }
  const lengthByRank = limitedLengths(ranked.map((symbol) => counts[symbol]).reverse(), maxLength).reverse();
  const perLength = new Uint32Array((lengthByRank.at(-1) ?? 0) + 1);
  const lengths = new Uint8Array(counts.length);
  const codewords = new Uint32Array(counts.length);
  let messageBits = 0;
  let codeword = 0;
  ranked.forEach((symbol, rank) => {
    const length = lengthByRank[rank];
    if (rank > 0) codeword = (codeword + 1) << (length - lengthByRank[rank - 1]);
    lengths[symbol] = length;
    codewords[symbol] = reverseBits(codeword, length);
    perLength[length]++;
    messageBits += length * counts[symbol];
  });
  const table = new PayloadWriter();
  for (const count of perLength) table.bits(count, 16);
  return { ranked, lengths, codewords, table: table.finish(), messageBits };
}

export function writeSymbol(writer: PayloadWriter, code: HuffmanCode, symbol: number): void {
  writer.bits(code.codewords[symbol], code.lengths[symbol]);
}

/** Reads one codeword. `table` starts with the stored code. */
export function readRank(payload: PayloadReader, table: Uint32Array): number {
  let shorter = 0;
  let offset = 0;
  for (let length = 0; length < Math.min(32, 2 * table.length); length++) {
    const count = getField(table, 16 * length, 16);
    if (offset < count) return shorter + offset;
    shorter += count;
    offset = 2 * (offset - count) + payload.bits(1);
  }
  throw new ScanpackError('bad-input', 'the payload holds a codeword that its Huffman code lacks');
}
