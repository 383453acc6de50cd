/**
 * A dictionary with corrections (Würtenberger, Tautermann and Hellebrand, 2004): each slice is an entry with at most
 * one bit flipped. `firmware/decoders/correction.c` has the layout.
 */

import { getBit, getField, indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { EFFORT_SCALE, type EncodeJob, type Format } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { VectorSink } from '../../coding/payload/vector-sink.js';
import {
  distinctSlices,
  layOutSlices,
  MAX_SLICE_BITS,
  sliceSizes,
  startSlicedPayload,
  writeEntries,
} from '../../coding/slices/slice-layout.js';
import { sampleCubes } from '../../coding/slices/slices.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Layout } from '../../soc/layout.js';
import { buildDictionary, type CorrectedSlices, mergeColumns } from './dictionary.js';

/** One less than a power of two leaves no flip code unused. */
const USUAL_SLICES = [15, 31, 40, 48, 56, 63, 84, 105, 127, 180, 255, 511];
const SIZE_BITS = 11;
const FIELD_WIDTH_BITS = 5;
/** Cells on which the slice sizes are compared. */
const SEARCH_BITS = 3e5;
const COMPARISONS = 2e7;

interface Plan extends CorrectedSlices {
  slice: number;
  layout: Layout;
  /** For each slice in turn, which of the distinct ones it is. */
  indexOf: Uint32Array;
  table: Uint32Array;
  /** Bits in a stored entry. */
  columns: number;
  /** Bits for each column of the fan-out, or 0 if there is none. */
  fanOutBits: number;
}

function packTable(entries: CubeSet, fanOut?: Int32Array): Pick<Plan, 'table' | 'columns' | 'fanOutBits'> {
  const writer = new PayloadWriter();
  const fanOutBits = fanOut ? indexBits(entries.cells) + 1 : 0;
  for (const source of fanOut ?? []) writer.bits(source, fanOutBits);
  writeEntries(writer, entries);
  return { table: writer.finish(), columns: entries.cells, fanOutBits };
}

async function plan(job: EncodeJob, cubes: CubeSet, slice: number, progress: EncodeJob['progress']): Promise<Plan> {
  const comparisons = COMPARISONS * EFFORT_SCALE[job.effort];
  const layout = layOutSlices(job.geometry, slice);
  const { cubes: slices, indexOf } = distinctSlices(layout, cubes, slice);
  const corrected = await buildDictionary(slices, comparisons, progress);
  const merged = mergeColumns(corrected.entries, comparisons / corrected.entries.vectors);
  const [plain, fannedOut] = [packTable(corrected.entries), packTable(merged.entries, merged.fanOut)];
  const merge = job.params.merge ?? (fannedOut.table.length < plain.table.length ? 'yes' : 'no');
  return { ...corrected, slice, layout, indexOf, ...(merge === 'yes' ? fannedOut : plain) };
}

async function chooseSlice(job: EncodeJob): Promise<number> {
  const { cubes, geometry, effort, streamed, ramBudget } = job;
  const sample = sampleCubes(cubes, (SEARCH_BITS * EFFORT_SCALE[effort]) / cubes.cells);
  // Narrow slices need few entries, which is the way to meet a small RAM budget.
  const limited = streamed && Number.isFinite(ramBudget);
  const sizes = sliceSizes(geometry, limited ? [3, 7, 11, 23, ...USUAL_SLICES] : USUAL_SLICES);
  const growth = cubes.vectors / sample.vectors;
  const costs: number[] = [];
  for (const slice of sizes) {
    const { entries, indexOf, table } = await plan(job, sample, slice, () =>
      job.progress(costs.length / sizes.length / 2),
    );
    const bits = indexOf.length * (indexBits(entries.vectors) + indexBits(slice + 1)) + 32 * table.length;
    const overBudget = limited ? Math.max(0, 4 * table.length * growth - ramBudget) : 0;
    costs.push(bits + 2 ** 32 * overBudget);
  }
  return sizes[costs.indexOf(Math.min(...costs))];
}

export const correction: Format = {
  name: 'correction',
  summary: 'each slice is a dictionary entry with at most one bit flipped',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: MAX_SLICE_BITS },
    merge: { summary: 'store compatible and inverse columns of the dictionary once', choices: ['yes', 'no'] },
  },

  async encode(job) {
    const slice = Number(job.params.slice ?? (await chooseSlice(job)));
    const found = await plan(job, job.cubes, slice, (done) => job.progress((1 + done) / 2));
    const { layout, table, columns, fanOutBits } = found;
    const [entryBits, flipBits] = [indexBits(found.entries.vectors), indexBits(slice + 1)];
    const writer = startSlicedPayload(layout, job.cubes.vectors, table);
    for (const size of [slice, columns]) writer.bits(size, SIZE_BITS);
    for (const width of [fanOutBits, entryBits, flipBits]) writer.bits(width, FIELD_WIDTH_BITS);
    for (const distinct of found.indexOf) {
      writer.bits(found.entryOf[distinct], entryBits);
      writer.bits(found.flipOf[distinct], flipBits);
    }
    const params = { slice, merge: fanOutBits > 0 ? 'yes' : 'no' };
    return { payload: writer.finish(), workBytes: 0, tableBytes: 4 * table.length, params };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const table = payload.table(payload.next());
    const [slice, columns] = [payload.bits(SIZE_BITS), payload.bits(SIZE_BITS)];
    const [fanOutBits, entryBits, flipBits] = Array.from({ length: 3 }, () => payload.bits(FIELD_WIDTH_BITS));
    if (slice === 0) throw new ScanpackError('bad-input', 'the payload has slices of no bits');
    while (sink.vectorsLeft > 0) {
      const entry = slice * fanOutBits + columns * payload.bits(entryBits);
      const flip = payload.bits(flipBits);
      for (let bit = 0; bit < slice; bit++) {
        const source = fanOutBits > 0 ? getField(table, bit * fanOutBits, fanOutBits) : 2 * bit;
        sink.put(getBit(table, entry + (source >>> 1)) ^ (source & 1) ^ Number(bit + 1 === flip), 1);
      }
    }
  },
};
