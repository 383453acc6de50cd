/**
 * A dictionary with corrections (Würtenberger, Tautermann and Hellebrand, 2004): each slice is an entry with at most
 * one bit flipped. `firmware/decoders/correction.c` has the layout.
 */

import { getBit, getField, indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import type { Format } from '../../coding/format.js';
import { VectorSink } from '../../coding/payload/vector-sink.js';
import { fieldAfterTable, MAX_SLICE_BITS, startSlicedPayload } from '../../coding/slices/slice-layout.js';
import { flipCodeBits, searchPlan } from './search.js';

const SIZE_BITS = 11;
const FIELD_WIDTH_BITS = 5;
const LIST_SIZE_BITS = 14;

export const correction: Format = {
  name: 'correction',
  summary: 'each slice is a dictionary entry with at most one bit flipped',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: MAX_SLICE_BITS },
    merge: { summary: 'store compatible and inverse columns of the dictionary once', choices: ['yes', 'no'] },
    flips: { summary: 'a code for every bit of a slice, or only for those in a list', choices: ['any', 'listed'] },
    positions: { summary: 'the most bits in that list', min: 0, max: MAX_SLICE_BITS },
  },

  async encode(job) {
    if (job.params.flips === 'any' && job.params.positions !== undefined) {
      throw new ScanpackError('usage', 'correction: positions limits a list, so it does not go with flips=any');
    }
    const found = await searchPlan(job);
    const { slice, layout, table, columns, fanOutBits, list } = found;
    const [entryBits, flipBits] = [indexBits(found.entries.vectors), flipCodeBits(found)];
    const codeOf = new Map(list?.map((flip, code) => [flip, code]));
    const writer = startSlicedPayload(layout, job.cubes.vectors, table);
    if (list) {
      writer.bits(0, SIZE_BITS);
      writer.bits(indexBits(slice + 1), FIELD_WIDTH_BITS);
      writer.bits(list.length * indexBits(slice + 1), LIST_SIZE_BITS);
    }
    for (const size of [slice, columns]) writer.bits(size, SIZE_BITS);
    for (const width of [fanOutBits, entryBits, flipBits]) writer.bits(width, FIELD_WIDTH_BITS);
    for (const distinct of found.indexOf) {
      writer.bits(found.entryOf[distinct], entryBits);
      writer.bits(codeOf.get(found.flipOf[distinct]) ?? found.flipOf[distinct], flipBits);
    }
    const flips = list && { flips: 'listed', positions: job.params.positions ?? list.length - 1 };
    const params = { ...job.params, slice, merge: fanOutBits > 0 ? 'yes' : 'no', ...flips };
    return { payload: writer.finish(), workBytes: 0, tableBytes: 4 * table.length, params };
  },

  usesOptionalPart: (payload) => fieldAfterTable(payload, SIZE_BITS) === 0,

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const table = payload.table(payload.next());
    const first = payload.bits(SIZE_BITS);
    const [listedBits, listSize] =
      first === 0 ? [payload.bits(FIELD_WIDTH_BITS), payload.bits(LIST_SIZE_BITS)] : [0, 0];
    const [slice, columns] = [first || payload.bits(SIZE_BITS), payload.bits(SIZE_BITS)];
    const [fanOutBits, entryBits, flipBits] = Array.from({ length: 3 }, () => payload.bits(FIELD_WIDTH_BITS));
    if (slice === 0) throw new ScanpackError('bad-input', 'the payload has slices of no bits');
    while (sink.vectorsLeft > 0) {
      const entry = listSize + slice * fanOutBits + columns * payload.bits(entryBits);
      const code = payload.bits(flipBits);
      const flip = listedBits > 0 ? getField(table, code * listedBits, listedBits) : code;
      for (let bit = 0; bit < slice; bit++) {
        const source = fanOutBits > 0 ? getField(table, listSize + bit * fanOutBits, fanOutBits) : 2 * bit;
        sink.put(getBit(table, entry + (source >>> 1)) ^ (source & 1) ^ Number(bit + 1 === flip), 1);
      }
    }
  },
};
