/**
 * Where cells go in the port's words. A vector is `words` writes of `width` bits and a capture; its port bits are
 * numbered in the order that they are shifted. Those that no cell takes are padding, and are X.
 */

import { getBit, lowestOne, orBits, setBit } from '../base/bits.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../patterns/cube-set.js';

export interface Layout {
  width: number;
  words: number;
  /** `width` × `words`. */
  bits: number;
  /** The port bit of each cell. */
  positions: Int32Array;
  /** The cells take consecutive port bits, as they do with one chain. */
  contiguous: boolean;
}

/** The fewest writes that load every chain. Any larger number loads them too. */
export function leastWords({ kind, chainLengths }: ChainGeometry, width: number): number {
  const chains = chainLengths.length;
  if (kind === 'slices') return Math.ceil((chains * Math.max(...chainLengths)) / width);
  return Math.max(...chainLengths.map((length, chain) => (Math.ceil(length / width) - 1) * chains + chain + 1));
}

export function layOut(geometry: ChainGeometry, width = 32, words = leastWords(geometry, width)): Layout {
  const { kind, chainLengths } = geometry;
  const chains = chainLengths.length;
  const bits = width * words;
  const positions = new Int32Array(chainLengths.reduce((sum, length) => sum + length));
  let cell = 0;
  chainLengths.forEach((length, chain) => {
    const received = kind === 'slices' ? Math.floor(bits / chains) : Math.ceil((words - chain) / chains) * width;
    const turn = kind === 'slices' ? 1 : width;
    for (let bit = received - length; bit < received; bit++) {
      positions[cell++] = (Math.floor(bit / turn) * chains + chain) * turn + (bit % turn);
    }
  });
  return { width, words, bits, positions, contiguous: chains === 1 };
}

/** For formats that pay for padding: the widest write that leaves no more than 2% above the least padding. */
export function layOutTightly(geometry: ChainGeometry): Layout {
  const bitsAt = (width: number): number => width * leastWords(geometry, width);
  let width = 32;
  while (bitsAt(width) > 1.02 * bitsAt(1)) width--;
  return layOut(geometry, width);
}

/** Overwrites `care` and `value` with one vector's port bits. For sets too large to copy with `toPortCubes`. */
export function placeVector(
  layout: Layout,
  cubes: CubeSet,
  vector: number,
  care: Uint32Array,
  value: Uint32Array,
): void {
  const cellCare = careRow(cubes, vector);
  const cellValue = valueRow(cubes, vector);
  care.fill(0);
  value.fill(0);
  if (layout.contiguous) {
    orBits(care, layout.positions[0], cellCare, 0, cubes.cells);
    orBits(value, layout.positions[0], cellValue, 0, cubes.cells);
    return;
  }
  for (let word = 0; word < cubes.stride; word++) {
    for (let left = cellCare[word]; left !== 0; left &= left - 1) {
      const cell = 32 * word + lowestOne(left);
      setBit(care, layout.positions[cell]);
      if (getBit(cellValue, cell)) setBit(value, layout.positions[cell]);
    }
  }
}

/** The same vectors with port bits for cells. At a width of 32, a row's words are the port's words. */
export function toPortCubes(layout: Layout, cubes: CubeSet): CubeSet {
  const placed = createCubes(cubes.vectors, layout.bits);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    placeVector(layout, cubes, vector, careRow(placed, vector), valueRow(placed, vector));
  }
  return placed;
}
