/**
 * A dictionary with bitmasks (Basu and Mishra, 2010): a slice is an entry, an entry with a few short masks XORed in,
 * or uncompressed. `firmware/decoders/bitmask.c` has the layout.
 */

import { getBit, getField, indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import type { Format } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { VectorSink } from '../../coding/payload/vector-sink.js';
import { layOutSlices, MAX_SLICE_BITS, startSlicedPayload, writeEntries } from '../../coding/slices/slice-layout.js';
import { cutSlices, joinVectors } from '../../coding/slices/slices.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';
import { toPortCubes } from '../../soc/layout.js';
import { SELECTIONS } from './candidates.js';
import type { Dictionary } from './dictionary.js';
import { countMasks, MASK_NAMES, MAX_MASKS, nearestEntry, sliceCosts } from './masks.js';
import { searchDictionary } from './search.js';

const SLICE_BITS = 11;
const FIELD_WIDTH_BITS = 4;

/** The index and the masks of a slice that has an entry near enough. */
function writeMatch(
  writer: PayloadWriter,
  { entries, coding }: Dictionary,
  entry: number,
  slices: CubeSet,
  slice: number,
): void {
  const { kind, masks } = coding;
  const starts: number[] = [];
  countMasks(kind, entries, entry, slices, slice, masks + 1, starts);
  writer.bits(entry, indexBits(coding.entries));
  if (masks > 0) writer.bits(starts.length > 0 ? 1 : 0, 1);
  if (starts.length > 0) writer.bits(starts.length - 1, indexBits(masks));
  for (const start of starts) {
    const field = (row: Uint32Array): number => getField(row, start, Math.min(kind.length, slices.cells - start));
    writer.bits(start >>> kind.shift, kind.locationBits);
    writer.bits(
      (field(valueRow(entries, entry)) ^ field(valueRow(slices, slice))) & field(careRow(slices, slice)),
      kind.patternBits,
    );
  }
}

export const bitmask: Format = {
  name: 'bitmask',
  summary: 'each slice is a dictionary entry, with a few short masks where it differs',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: MAX_SLICE_BITS },
    entries: { summary: 'the most entries in the dictionary', min: 1, max: 4096 },
    masks: { summary: 'the most masks on a slice; 0 gives a plain dictionary', min: 0, max: MAX_MASKS },
    mask: { summary: "a mask's length, and whether it is sliding or fixed", choices: MASK_NAMES },
    selection: { summary: 'how candidates for the dictionary are found', choices: SELECTIONS },
    fill: FILL_PARAM,
  },
  variants: [{ masks: 0 }, { fill: 'min-transition' }],

  async encode(job) {
    const dictionary = await searchDictionary(job);
    const { entries, coding, selection } = dictionary;
    const { slice, kind, masks } = coding;
    const fill = chosenFill(job.params);
    const layout = layOutSlices(job.geometry, slice);
    const slices = cutSlices(toPortCubes(layout, job.cubes), slice);
    const filled = joinVectors(toPortCubes(layout, fillCubes(job.cubes, fill))).value;
    const packed = new PayloadWriter();
    writeEntries(packed, entries);
    const table = packed.finish();

    const writer = startSlicedPayload(layout, job.cubes.vectors, table);
    writer.bits(slice, SLICE_BITS);
    const widths = [
      indexBits(coding.entries),
      Math.min(masks, 1),
      indexBits(masks),
      kind.locationBits,
      kind.shift,
      kind.patternBits,
    ];
    for (const width of widths) writer.bits(width, FIELD_WIDTH_BITS);
    const costs = sliceCosts(coding);
    const limit = costs.length - 1;
    for (let next = 0; next < slices.vectors; next++) {
      const [entry, needed] = nearestEntry(kind, entries, slices, next, limit);
      const compressed = costs[needed] < costs[limit];
      writer.bits(compressed ? 0 : 1, 1);
      if (compressed) writeMatch(writer, dictionary, entry, slices, next);
      else for (let bit = 0; bit < slice; bit++) writer.bits(getBit(filled, next * slice + bit), 1);
      if (next % 4096 === 0) await job.progress((1 + next / slices.vectors) / 2);
    }
    const params = { slice, entries: job.params.entries ?? coding.entries, masks, mask: kind.name, selection, fill };
    return { payload: writer.finish(), workBytes: 0, tableBytes: 4 * table.length, params };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const table = payload.table(payload.next());
    const slice = payload.bits(SLICE_BITS);
    const widths = Array.from({ length: 6 }, () => payload.bits(FIELD_WIDTH_BITS));
    const [entryBits, flagBits, countBits, locationBits, shift, patternBits] = widths;
    if (slice === 0) throw new ScanpackError('bad-input', 'the payload has slices of no bits');
    const readMatch = (): number[] => {
      const entry = slice * payload.bits(entryBits);
      const bits = Array.from({ length: slice }, (_, bit) => getBit(table, entry + bit));
      for (let masks = payload.bits(flagBits) && 1 + payload.bits(countBits); masks > 0; masks--) {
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
