/** Vectors as slices of a fixed size, each a whole number of writes, and the table of `scanpack_codebook.h`. */

import { getField, lowestOne, lowMask, setBit, wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { type CubeSet, valueRow } from '../../patterns/cube-set.js';
import { type Layout, leastWords, toPortCubes } from '../../soc/layout.js';
import { type Fill, fillCubes } from '../fill.js';
import type { PayloadWriter } from '../payload/payload-writer.js';
import type { VectorSink } from '../payload/vector-sink.js';
import { distinctSlices, largestDivisor, layOutSlices, writeEntries } from '../slices/slice-layout.js';
import { cutSlices, type DistinctCubes } from '../slices/slices.js';

export const LARGEST_SLICE = 256;

/** The slices' bits are numbered in 32 bits, with each slice starting a word. */
const MAX_SLICE_WORDS = 2 ** 27;

export interface Slicing extends DistinctCubes {
  bits: number;
  layout: Layout;
}

export function canSlice(cubes: CubeSet, geometry: ChainGeometry, bits: number): boolean {
  const width = largestDivisor(bits, 32);
  return cubes.vectors * Math.ceil((width * leastWords(geometry, width)) / bits) * wordsFor(bits) <= MAX_SLICE_WORDS;
}

/** Every vector starts a slice, so that slices at the same place in their vectors hold the same cells. */
export function sliceVectors(cubes: CubeSet, geometry: ChainGeometry, bits: number): Slicing {
  if (!canSlice(cubes, geometry, bits)) {
    const cause = `slices of ${counted(bits, 'bit')} take more than ${grouped(MAX_SLICE_WORDS)} words`;
    throw new ScanpackError('limit-exceeded', `${cause}\n  split the patterns, or choose another format`);
  }
  const layout = layOutSlices(geometry, bits, largestDivisor(bits, 32));
  return { bits, layout, ...distinctSlices(layout, cubes, bits) };
}

export interface Codebook {
  slicing: Slicing;
  /** The most used first. */
  entries: CubeSet;
  /** How many slices use each entry. */
  uses: number[];
  /** The entry of each of the slicing's distinct cubes, or -1. */
  entryOf: Int32Array;
}

export function filledSlices(cubes: CubeSet, { layout, bits }: Slicing, fill: Fill): CubeSet {
  return cutSlices(toPortCubes(layout, fillCubes(cubes, fill)), bits);
}

/** Gives each X of an entry the value that `fill` puts there in most of the slices that use the entry. */
export function filledEntries(cubes: CubeSet, { slicing, entries, entryOf }: Codebook, fill: Fill): CubeSet {
  if (fill === 'zero') return entries;
  const filled = filledSlices(cubes, slicing, fill);
  const { vectors, cells, stride, care } = entries;
  const leads = new Int32Array(vectors * cells);
  for (let slice = 0; slice < filled.vectors; slice++) {
    const entry = entryOf[slicing.indexOf[slice]];
    for (let word = 0; entry >= 0 && word < stride; word++) {
      const ones = filled.value[slice * stride + word];
      const inside = lowMask(Math.min(32, cells - 32 * word));
      for (let free = ~care[entry * stride + word] & inside; free !== 0; free &= free - 1) {
        leads[entry * cells + 32 * word + lowestOne(free)] += ones & free & -free ? 1 : -1;
      }
    }
  }
  const result = { ...entries, value: entries.value.slice() };
  for (let entry = 0; entry < vectors; entry++) {
    const row = valueRow(result, entry);
    for (let cell = 0; cell < cells; cell++) if (leads[entry * cells + cell] > 0) setBit(row, cell);
  }
  return result;
}

export function writeSlice(writer: PayloadWriter, slices: CubeSet, slice: number): void {
  for (let word = 0; word < slices.stride; word++) {
    writer.bits(slices.value[slice * slices.stride + word], Math.min(32, slices.cells - 32 * word));
  }
}

/** The entries packed end to end, up to a whole word. */
export function writeTable(writer: PayloadWriter, entries: CubeSet): void {
  writeEntries(writer, entries);
  writer.bits(0, -writer.bitCount & 31);
}

export function putEntry(sink: VectorSink, table: Uint32Array, index: number, bits: number): void {
  if (bits === 0 || (index + 1) * bits > 32 * table.length) {
    throw new ScanpackError('bad-input', 'the payload names a slice that its table lacks');
  }
  for (let done = 0; done < bits; done += 32) {
    const count = Math.min(32, bits - done);
    sink.put(getField(table, index * bits + done, count), count);
  }
}
