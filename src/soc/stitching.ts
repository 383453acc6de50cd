/**
 * Where the chains differ from the order of the cubes' cells: as a netlist is stitched, or as a format asks for when
 * the user's explicit parameter lets it.
 */
import { getBit, setBit } from '../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../patterns/cube-set.js';

/** Cells are numbered as in the cubes. */
export interface Stitching {
  /** The cell at each place of the restitched chains, which keep their lengths. */
  order?: number[];
  /** The cells that take the inverse of the bit shifted to them. */
  inverted?: number[];
  /** The chains that invert from end to end. */
  invertingChains?: number[];
}

function mapCells(cubes: CubeSet, stitching: Stitching, direction: 'to-places' | 'to-cells'): CubeSet {
  const mapped = createCubes(cubes.vectors, cubes.cells);
  const inverted = new Uint32Array(cubes.stride);
  for (const cell of stitching.inverted ?? []) setBit(inverted, cell);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const [care, value] = [careRow(cubes, vector), valueRow(cubes, vector)];
    const [mappedCare, mappedValue] = [careRow(mapped, vector), valueRow(mapped, vector)];
    for (let place = 0; place < cubes.cells; place++) {
      const cell = stitching.order?.[place] ?? place;
      const from = direction === 'to-places' ? cell : place;
      const to = direction === 'to-places' ? place : cell;
      if (!getBit(care, from)) continue;
      setBit(mappedCare, to);
      if (getBit(value, from) ^ getBit(inverted, cell)) setBit(mappedValue, to);
    }
  }
  return mapped;
}

/** What the port must shift so that the restitched chains' cells hold `cubes`. */
export function restitch(cubes: CubeSet, stitching: Stitching | undefined): CubeSet {
  return stitching ? mapCells(cubes, stitching, 'to-places') : cubes;
}

/** What the restitched chains' cells hold after the port has shifted `shifted`. */
export function unstitch(shifted: CubeSet, stitching: Stitching | undefined): CubeSet {
  return stitching ? mapCells(shifted, stitching, 'to-cells') : shifted;
}
