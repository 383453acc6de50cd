/** The paper's second step: each bit of the index is a stream of its own, cut into blocks. One code serves them all. */
import { indexBits, popCount } from '../../base/bits.js';
import { buildHuffmanCode, type HuffmanCode } from '../../coding/codebooks/huffman-code.js';
import { givenOrder } from '../../coding/orderings/ordering.js';

export const MAX_GROUP_BITS = 8;

export function planesFor(entries: number): number {
  return Math.max(1, indexBits(entries));
}

/** The index of each entry, most used first. Those with few 1s come first, so that most blocks are nearly all 0. */
export function indicesByOnes(entries: number): Uint32Array {
  return givenOrder(entries).sort((a, b) => popCount(a) - popCount(b) || a - b);
}

/** For each `group` of indices, a block for each of their bits. Bit j of a block comes from the group's index j. */
export function cutPlanes(indices: Uint32Array, planes: number, group: number): Uint8Array {
  const blocks = new Uint8Array(Math.ceil(indices.length / group) * planes);
  for (let first = 0, at = 0; first < indices.length; first += group, at += planes) {
    for (let slice = 0; slice < group && first + slice < indices.length; slice++) {
      for (let index = indices[first + slice], plane = at; index !== 0; index >>>= 1, plane++) {
        blocks[plane] |= (index & 1) << slice;
      }
    }
  }
  return blocks;
}

export function codeFor(blocks: Uint8Array): HuffmanCode {
  const counts = new Float64Array(2 ** MAX_GROUP_BITS);
  for (let at = 0; at < blocks.length; at++) counts[blocks[at]]++;
  return buildHuffmanCode(counts);
}
