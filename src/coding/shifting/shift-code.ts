/**
 * How shift counts are stored; `scanpack_shift.h` reads them. The code is exponential Golomb of order k: each leading
 * 1 adds 2^k to the count and 1 to k, a 0 ends them, and a field of k bits is added last.
 */

import { getField } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { cheapest, range } from '../../base/search.js';
import type { Fill } from '../fill.js';
import type { PayloadReader } from '../payload/payload-reader.js';
import type { PayloadWriter } from '../payload/payload-writer.js';
import type { ShiftStream } from './shift-stream.js';

function leadingOnes(shift: number, order: number): number {
  return 31 - Math.clz32((shift >>> order) + 1);
}

export function shiftCodeBits(shift: number, order: number): number {
  return 2 * leadingOnes(shift, order) + 1 + order;
}

export interface ShiftCode {
  order: number;
  /** All the counts. */
  countBits: number;
  /** All that is shifted in. */
  dataBits: number;
}

export function bestShiftCode(streams: readonly ShiftStream[]): ShiftCode {
  const uses = new Map<number, number>();
  for (const { shifts } of streams) for (const shift of shifts) uses.set(shift, (uses.get(shift) ?? 0) + 1);
  const total = (bitsOf: (shift: number) => number): number =>
    [...uses].reduce((sum, [shift, count]) => sum + count * bitsOf(shift), 0);
  const countBitsAt = (order: number): number => total((shift) => shiftCodeBits(shift, order));
  const order = cheapest(range(0, 32 - Math.clz32(streams[0].bits)), countBitsAt);
  return { order, countBits: countBitsAt(order), dataBits: total((shift) => shift) };
}

/** The streams take turns. A turn is a count and that many bits. */
export function writeShifts(writer: PayloadWriter, streams: readonly ShiftStream[], order: number, fill: Fill): void {
  const filled = streams.map((stream) => stream.filled(fill));
  const written = streams.map(() => 0);
  for (let turn = 0; turn < streams[0].shifts.length; turn++) {
    streams.forEach(({ shifts }, stream) => {
      const shift = shifts[turn];
      const ones = leadingOnes(shift, order);
      writer.bits((1 << ones) - 1, ones + 1);
      writer.bits(shift - (((1 << ones) - 1) << order), order + ones);
      for (let done = 0; done < shift; done += 32) {
        const count = Math.min(32, shift - done);
        writer.bits(getField(filled[stream], written[stream] + done, count), count);
      }
      written[stream] += shift;
    });
  }
}

/** Reads a count, and refuses one above `most`. */
export function readShift(payload: PayloadReader, order: number, most: number): number {
  let shift = 0;
  let width = order;
  while (shift <= most && payload.bits(1)) shift += 2 ** width++;
  shift += payload.bits(width);
  if (shift > most) throw new ScanpackError('bad-input', 'the payload holds a shift that is longer than its register');
  return shift;
}
