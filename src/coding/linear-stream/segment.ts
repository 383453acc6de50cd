/**
 * A segment: a header and a table, which expand to a run of words. `firmware/include/scanpack_linear.h` specifies it.
 *
 *   31 .. 14    13      12 .. 7   6 .. 0
 *   count - 1   last    seed      table words
 */

import { rotateRight } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import type { PayloadReader } from '../payload/payload-reader.js';

export const MAX_COUNT = 1 << 18;
export const MAX_TABLE_WORDS = 127;
export const SEEDS = 64;
export const ROTATION = 7;
/** The phase is a fraction of the table's length, in this many bits. */
export const PHASE_BITS = 23;
export const PHASE_MASK = (1 << PHASE_BITS) - 1;

const LAST = 1 << 13;
/** Keeps the phase from repeating within a segment. */
const STEP_TAIL = 4;

/** The header without its count: all that decides which table words are read. */
export function segmentKey(tableWords: number, seed: number, last: boolean): number {
  return (last ? LAST : 0) | (seed << 7) | tableWords;
}

export function segmentHeader(key: number, count: number): number {
  return (((count - 1) << 14) | key) >>> 0;
}

export function countOf(header: number): number {
  return (header >>> 14) + 1;
}

export function tableWordsOf(header: number): number {
  return header & MAX_TABLE_WORDS;
}

export function stepOf(header: number): number {
  return ((header << 9) + STEP_TAIL) & PHASE_MASK;
}

/** The reference decoder of a row of segments. It takes a segment from the payload when its first word is needed. */
export class LinearStream {
  private table: Uint32Array = new Uint32Array(0);
  private left = 0;
  private last = false;
  private step = 0;
  private phase = 0;
  private turn = 0;
  private sum = 0;

  constructor(private readonly payload: PayloadReader) {}

  get ended(): boolean {
    return this.last && this.left === 0;
  }

  next(): number {
    if (this.left === 0) this.startSegment();
    const { table, sum, turn } = this;
    this.left--;
    this.phase = (this.phase + this.step) & PHASE_MASK;
    const index = Math.imul(this.phase, table.length) >>> PHASE_BITS;
    this.sum = rotateRight(sum, ROTATION) ^ table[index];
    this.turn = turn + 1 === table.length ? 0 : turn + 1;
    return rotateRight(this.sum ^ table[turn], index);
  }

  private startSegment(): void {
    const header = this.payload.next();
    if (tableWordsOf(header) === 0) throw new ScanpackError('bad-input', 'the payload has a segment without a table');
    this.table = this.payload.table(tableWordsOf(header));
    this.left = countOf(header);
    this.last = (header & LAST) !== 0;
    this.step = stepOf(header);
    this.phase = 0;
    this.turn = 0;
    this.sum = 0;
  }
}
