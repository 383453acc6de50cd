/** The shape word and the control words. `firmware/decoders/cluster.c` specifies them. */

import { lowestOne, lowMask } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';

/** The mask stream's room in RAM is counted in this many words. */
export const ROOM_UNIT = 16;

const MAX_LOW_BITS = 6;
const MAX_WORDS = 2 ** 26 - 1;

export interface Shape {
  /** Port words in a vector. */
  words: number;
  /** The low bits of a group's size that are stored in binary. Absent: there are no groups. */
  lowBits?: number;
}

export interface Control {
  newPattern: boolean;
  vectors: number;
}

export function shapeWord({ words, lowBits }: Shape, maskRoom = 0): number {
  if (words > MAX_WORDS) throw new ScanpackError('limit-exceeded', 'a vector takes more than 2^26 port words');
  return lowBits === undefined ? words << 6 : (words << 6) | ((maskRoom / ROOM_UNIT - 1) << 3) | (lowBits + 1);
}

export function readShape(word: number): Shape {
  if (word >>> 6 === 0) throw new ScanpackError('bad-input', 'the payload has vectors of no words');
  return { words: word >>> 6, lowBits: (word & 7) === 0 ? undefined : (word & 7) - 1 };
}

function codeLength(vectors: number, lowBits: number): number {
  return 1 + lowBits + ((vectors - 1) >> lowBits) + 1;
}

/** The Rice parameter that stores these group sizes in the fewest bits, each within a word. */
export function bestLowBits(sizes: readonly number[]): number {
  const totals = Array.from({ length: MAX_LOW_BITS + 1 }, (_, lowBits) =>
    sizes
      .map((vectors) => codeLength(vectors, lowBits))
      .reduce((total, length) => (length > 32 ? Number.POSITIVE_INFINITY : total + length), 0),
  );
  return totals.indexOf(Math.min(...totals));
}

/** The bits above the code are X. */
export function controlWord({ newPattern, vectors }: Control, lowBits: number): { care: number; value: number } {
  const high = lowMask((vectors - 1) >> lowBits);
  const code = ((vectors - 1) & lowMask(lowBits)) | (high << lowBits);
  return { care: lowMask(codeLength(vectors, lowBits)), value: Number(newPattern) | (code << 1) };
}

export function readControl(word: number, lowBits: number): Control {
  const code = word >>> 1;
  const high = lowestOne(~(code >>> lowBits));
  return { newPattern: (word & 1) === 1, vectors: 1 + (code & lowMask(lowBits)) + (high << lowBits) };
}
