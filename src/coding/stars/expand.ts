/** From a star's table to its vectors, as port words. `firmware/decoders/stars.c` specifies it. */
import type { Star } from '../../atpg/stars/star-code.js';
import { xorshift } from '../../base/random.js';

const ROTATION = 7;
const GENERATOR_WORDS = 4;
const LEVELS = 4;
const RATES = 4;

/** A word's flips are the AND of 1 + rate + level random words. If the generator has not as many, there are none. */
export const FLIP_PROBABILITIES = Array.from({ length: RATES }, (_, rate) =>
  Array.from({ length: LEVELS }, (_, level) => (rate + level < GENERATOR_WORDS ? 2 ** -(1 + rate + level) : 0)),
);

/** The table is the seed and then the stored words. Every bit of the centre is an XOR of table bits. */
export function expandCentre(table: Uint32Array, words: number, into: Uint32Array): void {
  const size = table.length - 1;
  for (let at = 0, word = table[0] | 0; at < words; at++) {
    if (at < size) word = xorshift(word) ^ table[at + 1];
    else word = xorshift(word) ^ (at === size ? table[0] : into[at - size - 1]);
    into[at] = word;
  }
}

/** `movable` has a word for each port word, with a 1 for each bit that may be flipped. */
export function expandStar({ table, vectors, rate }: Star, movable: Uint32Array, into: Uint32Array): void {
  const words = movable.length;
  expandCentre(table, words, into);
  let a = into[words - 1] | 0;
  let [b, c, d] = [a, a, a];
  for (let end = words * vectors, to = words; to < end; ) {
    for (let at = 0; at < words; at++) {
      const depth = rate + ((a ^ d) >>> 30);
      a = (((a >>> ROTATION) | (a << -ROTATION)) + b) | 0;
      b = ((b >>> ROTATION) | (b << -ROTATION)) ^ c;
      c = (((c >>> ROTATION) | (c << -ROTATION)) + d) | 0;
      d = (((d >>> ROTATION) | (d << -ROTATION)) + a) | 0;
      const flips = a & (b | ((depth - 1) >> 31)) & (c | ((depth - 2) >> 31)) & (d | ((depth - 3) >> 31));
      into[to++] = into[at] ^ (flips & ((depth - 4) >> 31) & movable[at]);
    }
  }
}
