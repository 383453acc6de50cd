/** Cube sets cut, turned and thinned, so that slices, blocks and columns are cubes like any other. */

import { getBit, lowestOne, orBits, wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { type CubeSet, careRow, createCubes, selectVectors, valueRow } from '../../patterns/cube-set.js';
import { checkPositions } from '../payload/positions.js';

/** The vectors joined end to end and cut every `width` bits. The last slice is padded with X. */
export function cutSlices(cubes: CubeSet, width: number): CubeSet {
  const sliceCount = Math.ceil((cubes.vectors * cubes.cells) / width);
  checkPositions(32 * sliceCount * wordsFor(width), 'the slices');
  const slices = createCubes(sliceCount, width);
  let slice = 0;
  let filled = 0;
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const [care, value] = [careRow(cubes, vector), valueRow(cubes, vector)];
    for (let cell = 0; cell < cubes.cells; ) {
      const count = Math.min(width - filled, cubes.cells - cell);
      const to = 32 * slice * slices.stride + filled;
      orBits(slices.care, to, care, cell, count);
      orBits(slices.value, to, value, cell, count);
      cell += count;
      filled = (filled + count) % width;
      if (filled === 0) slice++;
    }
  }
  return slices;
}

/** One long cube. */
export interface BitStream {
  bits: number;
  care: Uint32Array;
  value: Uint32Array;
}

/** Leaves room for sums of positions in 32-bit integers. */
const MAX_STREAM_BITS = 2_000_000_000;

/** The vectors joined end to end. */
export function joinVectors(cubes: CubeSet): BitStream {
  const bits = cubes.vectors * cubes.cells;
  if (bits > MAX_STREAM_BITS) {
    throw new ScanpackError(
      'limit-exceeded',
      `the vectors take ${grouped(bits)} port bits, and this format handles ${grouped(MAX_STREAM_BITS)}`,
    );
  }
  const { care, value } = cubes.cells % 32 === 0 ? cubes : cutSlices(cubes, 32);
  return { bits, care, value };
}

/** Evenly spaced cubes, for searches that cannot afford them all. */
export function sampleCubes(cubes: CubeSet, most: number): CubeSet {
  const count = Math.max(1, Math.floor(most));
  if (cubes.vectors <= count) return cubes;
  // The golden ratio moves each pick within its stretch, so that the picks fall in step with no period of the data.
  const pick = (_: unknown, i: number): number => Math.floor(((i + ((i * 0.618034) % 1)) * cubes.vectors) / count);
  return selectVectors(cubes, Array.from({ length: count }, pick));
}

/** A cube for each column. */
export function transposeCubes(cubes: CubeSet): CubeSet {
  const columns = createCubes(cubes.cells, cubes.vectors);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const [care, value] = [careRow(cubes, vector), valueRow(cubes, vector)];
    for (let word = 0; word < cubes.stride; word++) {
      for (let left = care[word]; left !== 0; left &= left - 1) {
        const cell = 32 * word + lowestOne(left);
        const to = cell * columns.stride + (vector >>> 5);
        columns.care[to] |= 1 << vector;
        columns.value[to] |= getBit(value, cell) << vector;
      }
    }
  }
  return columns;
}

export interface DistinctCubes {
  /** In order of first appearance. */
  cubes: CubeSet;
  /** How often each appears. */
  counts: Uint32Array;
  /** For each of the original cubes, its place in `cubes`. */
  indexOf: Uint32Array;
}

export function distinctCubes(all: CubeSet): DistinctCubes {
  const { care, value, stride } = all;
  const shift = Math.clz32(all.vectors | 1) - 1;
  const table = new Int32Array(2 ** (32 - shift)).fill(-1);
  const indexOf = new Uint32Array(all.vectors);
  const firsts: number[] = [];
  const same = (a: number, b: number): boolean => {
    for (let word = 0; word < stride; word++) {
      if (care[a + word] !== care[b + word] || value[a + word] !== value[b + word]) return false;
    }
    return true;
  };
  for (let cube = 0; cube < all.vectors; cube++) {
    let hash = 0;
    for (let at = cube * stride; at < (cube + 1) * stride; at++) {
      hash = Math.imul(hash ^ care[at], 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15) ^ value[at], 0x85ebca6b);
    }
    let slot = hash >>> shift;
    while (table[slot] >= 0 && !same(firsts[table[slot]] * stride, cube * stride)) slot = (slot + 1) % table.length;
    if (table[slot] < 0) table[slot] = firsts.push(cube) - 1;
    indexOf[cube] = table[slot];
  }
  const counts = new Uint32Array(firsts.length);
  for (const index of indexOf) counts[index]++;
  return { cubes: selectVectors(all, firsts), counts, indexOf };
}
