/** The payload of stars. `firmware/decoders/stars.c` specifies it. */
import type { Star } from '../../atpg/stars/star-code.js';
import { lowestOne } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { Encoding, PortWriter } from '../format.js';
import type { PayloadReader } from '../payload/payload-reader.js';
import { PayloadWriter } from '../payload/payload-writer.js';
import { expandStar } from './expand.js';

export const MAX_STARS = 2 ** 12 - 1;
export const MAX_VECTOR_WORDS = 2 ** 15 - 1;
export const MAX_SPREAD = 2 ** 7;
/** A longer table holds a whole vector. */
export const MAX_TABLE_WORDS = 27;

const MAX_SCALE = 15;
const HAS_MASKS = 16;
const SIZE_SHIFT = 5;
const ALL_BITS = 0xffffffff;

/** What the size, which is in unary, leaves of a header. */
export const seedBits = (tableWords: number): number => Math.max(0, MAX_TABLE_WORDS - tableWords);

function headerOf({ table, vectors, rate }: Star, scale: number): number {
  const size = Math.min(table.length - 1, MAX_TABLE_WORDS);
  return ((table[0] * 2 ** (size + 1) + 2 ** size - 1) << SIZE_SHIFT) | (rate << 3) | (Math.log2(vectors) - scale);
}

/** `movable` has a word for each port word, with a 1 for each bit that may be flipped. */
export function writeStars(stars: readonly Star[], movable: Uint32Array): Encoding {
  const words = movable.length;
  if (stars.length > MAX_STARS || words > MAX_VECTOR_WORDS) {
    const limits = `${grouped(MAX_STARS)} centres of ${grouped(MAX_VECTOR_WORDS)} port words`;
    throw new ScanpackError('limit-exceeded', `a payload of stars holds at most ${limits}`);
  }
  const firstMasked = movable.findIndex((mask) => mask !== ALL_BITS);
  const masks = movable.subarray(firstMasked < 0 ? words : firstMasked);
  const scale = Math.min(MAX_SCALE, ...stars.map(({ vectors }) => Math.log2(vectors)));
  const writer = new PayloadWriter();
  writer.word((stars.length << 20) | (words << 5) | (masks.length > 0 ? HAS_MASKS : 0) | scale);
  if (masks.length > 0) writer.words(Uint32Array.from([masks.length, ...masks]));
  for (const star of stars) writer.words(star.table.with(0, headerOf(star, scale)));
  return { payload: writer.finish(), workBytes: 4 * (words + 1), tableBytes: masks.byteLength, params: {} };
}

function readStar(payload: PayloadReader, words: number, scale: number): Star {
  const header = payload.next();
  const ones = lowestOne(~(header >>> SIZE_SHIFT));
  const size = ones === MAX_TABLE_WORDS ? words : ones;
  const table = Uint32Array.from([(header >>> SIZE_SHIFT) >>> (ones + 1), ...payload.table(size)]);
  return { table, vectors: 2 ** (scale + (header & 7)), rate: (header >>> 3) & 3 };
}

export function decodeStars(payload: PayloadReader, port: PortWriter): void {
  const shape = payload.next();
  const words = (shape >>> 5) & MAX_VECTOR_WORDS;
  const masks = payload.table(shape & HAS_MASKS ? payload.next() : 0);
  const movable = new Uint32Array(words).fill(ALL_BITS);
  movable.set(masks, words - masks.length);
  for (let left = shape >>> 20; left > 0; left--) {
    const star = readStar(payload, words, shape & MAX_SCALE);
    const vectors = new Uint32Array(words * star.vectors);
    expandStar(star, movable, vectors);
    for (let at = 0; at < vectors.length; ) {
      for (const end = at + words; at < end; at++) port.write(vectors[at]);
      port.capture();
    }
  }
}
