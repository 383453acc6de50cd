/** Vectors cut into blocks, a word each. */

import { getField, indexBits, wordsFor } from '../../base/bits.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Layout, layOut, leastWords, placeVector } from '../../soc/layout.js';

/** Block j of vector v is at `v * count + j`. */
export interface Blocks {
  vectors: number;
  count: number;
  care: Int32Array;
  value: Int32Array;
}

/** The largest block that fits in a word beside the last flag and a block number. */
export function layOutBlocks(geometry: ChainGeometry): Layout {
  let width = 31;
  while (1 + indexBits(leastWords(geometry, width)) + width > 32) width--;
  return layOut(geometry, width);
}

export function createBlocks(vectors: number, count: number): Blocks {
  return { vectors, count, care: new Int32Array(vectors * count), value: new Int32Array(vectors * count) };
}

export function cutIntoBlocks(layout: Layout, cubes: CubeSet): Blocks {
  const blocks = createBlocks(cubes.vectors, layout.words);
  const care = new Uint32Array(wordsFor(layout.bits));
  const value = new Uint32Array(care.length);
  for (let vector = 0, at = 0; vector < cubes.vectors; vector++) {
    placeVector(layout, cubes, vector, care, value);
    for (let start = 0; start < layout.bits; start += layout.width, at++) {
      blocks.care[at] = getField(care, start, layout.width);
      blocks.value[at] = getField(value, start, layout.width);
    }
  }
  return blocks;
}

/**
 * Extends each block's run of compatible cubes, in row `from` of `runs`, by `vector`, or starts a new run where they
 * conflict. Writes the result to row `to`, and says whether that changed.
 */
export function extendRuns(runs: Blocks, from: number, to: number, blocks: Blocks, vector: number): boolean {
  const { count } = blocks;
  let changed = 0;
  for (let block = 0; block < count; block++) {
    let care = blocks.care[vector * count + block];
    let value = blocks.value[vector * count + block];
    const runCare = runs.care[from * count + block];
    const runValue = runs.value[from * count + block];
    if (((value ^ runValue) & care & runCare) === 0) {
      care |= runCare;
      value |= runValue;
    }
    changed |= (runs.care[to * count + block] ^ care) | (runs.value[to * count + block] ^ value);
    runs.care[to * count + block] = care;
    runs.value[to * count + block] = value;
  }
  return changed !== 0;
}

/** `rows` rows of runs, of which row `start` is the decoder's buffer before the first vector: all zeros. */
export function createRuns(rows: number, count: number, start: number): Blocks {
  const runs = createBlocks(rows, count);
  runs.care.fill(~0, start * count, (start + 1) * count);
  return runs;
}
