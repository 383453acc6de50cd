/** Vectors joined end to end, for searches that run across them. Unlike in `bits.ts`, places may pass 2^32. */
import { lowestOne, orBits, wordsFor } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';

const wordAt = (place: number): number => Math.floor(place / 32);

export class BitString {
  readonly length: number;
  private readonly words: Uint32Array;

  /** `rows` is laid out like the `care` or `value` of `cubes`. */
  constructor(cubes: CubeSet, rows: Uint32Array, order: Uint32Array) {
    const { cells, stride } = cubes;
    this.length = order.length * cells;
    this.words = new Uint32Array(wordsFor(this.length));
    order.forEach((vector, turn) => {
      const start = turn * cells;
      orBits(this.words.subarray(wordAt(start)), start & 31, rows.subarray(vector * stride), 0, cells);
    });
  }

  get(place: number): number {
    return (this.words[wordAt(place)] >>> (place & 31)) & 1;
  }

  flip(place: number): void {
    this.words[wordAt(place)] ^= 1 << (place & 31);
  }

  /** The first 1 at or after `from`, or `length`. */
  nextOne(from: number): number {
    if (from >= this.length) return this.length;
    let word = wordAt(from);
    let ones = this.words[word] & (~0 << (from & 31));
    while (ones === 0 && ++word < this.words.length) ones = this.words[word];
    return ones === 0 ? this.length : 32 * word + lowestOne(ones);
  }

  /** The last place at or before `from` that holds `bit`, or -1. It stops at the word that holds `limit`. */
  previous(bit: number, from: number, limit = 0): number {
    if (from < 0) return -1;
    const invert = bit - 1;
    let word = wordAt(from);
    let found = (this.words[word] ^ invert) & (~0 >>> (31 - (from & 31)));
    while (found === 0 && 32 * word > limit) found = this.words[--word] ^ invert;
    return found === 0 ? -1 : 32 * word + 31 - Math.clz32(found);
  }
}
