/**
 * A dictionary with bitmasks (Basu and Mishra, 2010): a slice is an entry, an entry with a few short masks XORed in,
 * or uncompressed. `firmware/decoders/bitmask.c` has the layout.
 */

import { getBit, indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import type { Format } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { VectorSink } from '../../coding/payload/vector-sink.js';
import {
  fieldAfterTable,
  layOutSlices,
  MAX_SLICE_BITS,
  startSlicedPayload,
  writeEntries,
} from '../../coding/slices/slice-layout.js';
import { cutSlices, joinVectors } from '../../coding/slices/slices.js';
import { toPortCubes } from '../../soc/layout.js';
import { SELECTIONS } from './candidates.js';
import { MASK_MIXES, MASK_NAMES, MAX_MASKS } from './masks.js';
import { type Dictionary, type Match, matcher } from './match.js';
import { searchDictionary } from './search.js';

const SLICE_BITS = 11;
const FIELD_WIDTH_BITS = 4;
const TYPE_WIDTH_BITS = 2;

function writeHeader(writer: PayloadWriter, { coding: { slice, entries, masks }, kinds }: Dictionary): void {
  const typeBits = indexBits(kinds.length);
  if (typeBits > 0) {
    writer.bits(0, SLICE_BITS);
    writer.bits(typeBits, TYPE_WIDTH_BITS);
  }
  writer.bits(slice, SLICE_BITS);
  const widths = [indexBits(entries), Math.min(masks, 1), indexBits(masks)];
  for (let type = 0; type < 2 ** typeBits; type++) {
    const { locationBits, shift, patternBits } = kinds[type] ?? kinds[0];
    widths.push(locationBits, shift, patternBits);
  }
  for (const width of widths) writer.bits(width, FIELD_WIDTH_BITS);
}

function writeMatch(writer: PayloadWriter, { coding, kinds }: Dictionary, { entry, masks }: Match): void {
  writer.bits(entry, indexBits(coding.entries));
  if (coding.masks > 0) writer.bits(masks.length > 0 ? 1 : 0, 1);
  if (masks.length > 0) writer.bits(masks.length - 1, indexBits(coding.masks));
  for (const { type, start, pattern } of masks) {
    const { shift, locationBits, patternBits } = kinds[type];
    writer.bits(type, indexBits(kinds.length));
    writer.bits(start >>> shift, locationBits);
    writer.bits(pattern, patternBits);
  }
}

export const bitmask: Format = {
  name: 'bitmask',
  summary: 'each slice is a dictionary entry, with a few short masks where it differs',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: MAX_SLICE_BITS },
    entries: { summary: 'the most entries in the dictionary', min: 1, max: 4096 },
    masks: { summary: 'the most masks on a slice; 0 gives a plain dictionary', min: 0, max: MAX_MASKS },
    mask: {
      summary: "a mask's length, and whether it is sliding or fixed; + joins kinds",
      choices: [...MASK_NAMES, ...MASK_MIXES],
    },
    selection: { summary: 'how candidates for the dictionary are found', choices: SELECTIONS },
    fill: FILL_PARAM,
  },
  variants: [{ masks: 0 }, { fill: 'min-transition' }],

  async encode(job) {
    const dictionary = await searchDictionary(job);
    const { entries, coding, kinds, selection } = dictionary;
    const { slice, masks } = coding;
    const fill = chosenFill(job.params);
    const layout = layOutSlices(job.geometry, slice);
    const slices = cutSlices(toPortCubes(layout, job.cubes), slice);
    const filled = joinVectors(toPortCubes(layout, fillCubes(job.cubes, fill))).value;
    const packed = new PayloadWriter();
    writeEntries(packed, entries);
    const table = packed.finish();

    const writer = startSlicedPayload(layout, job.cubes.vectors, table);
    writeHeader(writer, dictionary);
    const matchOf = matcher(dictionary, slices);
    for (let next = 0; next < slices.vectors; next++) {
      const match = matchOf(next);
      writer.bits(match ? 0 : 1, 1);
      if (match) writeMatch(writer, dictionary, match);
      else for (let bit = 0; bit < slice; bit++) writer.bits(getBit(filled, next * slice + bit), 1);
      if (next % 4096 === 0) await job.progress((1 + next / slices.vectors) / 2);
    }
    const mask = kinds.map(({ name }) => name).join('+');
    const params = { slice, entries: job.params.entries ?? coding.entries, masks, mask, selection, fill };
    return { payload: writer.finish(), workBytes: 0, tableBytes: 4 * table.length, params };
  },

  usesOptionalPart: (payload) => fieldAfterTable(payload, SLICE_BITS) === 0,

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const table = payload.table(payload.next());
    const first = payload.bits(SLICE_BITS);
    const typeBits = first === 0 ? payload.bits(TYPE_WIDTH_BITS) : 0;
    const slice = first || payload.bits(SLICE_BITS);
    const threeWidths = (): number[] => Array.from({ length: 3 }, () => payload.bits(FIELD_WIDTH_BITS));
    const [entryBits, flagBits, countBits] = threeWidths();
    const kinds = Array.from({ length: 2 ** typeBits }, threeWidths);
    if (slice === 0) throw new ScanpackError('bad-input', 'the payload has slices of no bits');
    const readMatch = (): number[] => {
      const entry = slice * payload.bits(entryBits);
      const bits = Array.from({ length: slice }, (_, bit) => getBit(table, entry + bit));
      for (let masks = payload.bits(flagBits) && 1 + payload.bits(countBits); masks > 0; masks--) {
        const [locationBits, shift, patternBits] = kinds[payload.bits(typeBits)];
        let bit = payload.bits(locationBits) << shift;
        for (let pattern = payload.bits(patternBits) || 1; pattern > 0 && bit < slice; pattern >>>= 1)
          bits[bit++] ^= pattern & 1;
      }
      return bits;
    };
    while (sink.vectorsLeft > 0) {
      const bits = payload.bits(1) ? Array.from({ length: slice }, () => payload.bits(1)) : readMatch();
      for (const bit of bits) sink.put(bit, 1);
    }
  },
};
