/**
 * For formats whose hardware loads many chains a slice at a time. Here a slice is any fixed number of consecutive port
 * bits, and a vector is a whole number of slices. `scanpack_slices.h` is the firmware's side.
 */
import { getField } from '../../base/bits.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { type CubeSet, valueRow } from '../../patterns/cube-set.js';
import { type Layout, layOut, leastWords, toPortCubes } from '../../soc/layout.js';
import type { PayloadWriter } from '../payload/payload-writer.js';
import { startFramedPayload } from '../payload/vector-sink.js';
import { cutSlices, type DistinctCubes, distinctCubes } from './slices.js';

export const MAX_SLICE_BITS = 1024;

/** The widest field that the firmware reads at once. */
const WIDEST_WRITE = 31;

export function largestDivisor(of: number, most: number): number {
  let divisor = Math.min(of, most);
  while (of % divisor !== 0) divisor--;
  return divisor;
}

/** A layout in which a slice is a whole number of writes. */
export function layOutSlices(
  geometry: ChainGeometry,
  slice: number,
  width = largestDivisor(slice, WIDEST_WRITE),
): Layout {
  const writes = slice / width;
  return layOut(geometry, width, Math.ceil(leastWords(geometry, width) / writes) * writes);
}

/** The real number of chains, and for each of `sizes` the nearest size below that cuts a vector with little padding. */
export function sliceSizes(geometry: ChainGeometry, sizes: readonly number[]): number[] {
  const vectorBits = leastWords(geometry, 1);
  const fitted = sizes.map((most) => {
    let size = Math.ceil(vectorBits / Math.ceil(vectorBits / most));
    while (size < most && largestDivisor(size, WIDEST_WRITE) < Math.min(size, 8)) size++;
    return size;
  });
  const chains = geometry.chainLengths.length;
  return [...new Set(chains > 1 ? [...fitted, Math.min(chains, MAX_SLICE_BITS)] : fitted)];
}

/** The slices of some vectors, each distinct slice once. */
export function distinctSlices(layout: Layout, cubes: CubeSet, slice: number): DistinctCubes {
  return distinctCubes(cutSlices(toPortCubes(layout, cubes), slice));
}

/** Packs entries end to end, with 0 for X. */
export function writeEntries(writer: PayloadWriter, entries: CubeSet): void {
  for (let entry = 0; entry < entries.vectors; entry++) {
    for (const [word, bits] of valueRow(entries, entry).entries())
      writer.bits(bits, Math.min(32, entries.cells - 32 * word));
  }
}

/** The frame, the table's length in words, and the table. */
export function startSlicedPayload(layout: Layout, vectors: number, table: Uint32Array): PayloadWriter {
  const writer = startFramedPayload(layout, vectors);
  writer.word(table.length);
  writer.words(table);
  return writer;
}

/** The first bits behind what `startSlicedPayload` wrote. */
export const fieldAfterTable = (payload: Uint32Array, width: number): number =>
  getField(payload, 32 * (3 + payload[2]), width);
