import type { CubeSet } from '../../patterns/cube-set.js';
import { type Layout, placeVector } from '../../soc/layout.js';
import type { WordCubes } from './solve.js';

/** The port words of the given vectors, or of all, one vector at a time and always in the same arrays. */
export function* portRows(layout: Layout, cubes: CubeSet, vectors?: readonly number[]): Generator<WordCubes> {
  const row = { care: new Uint32Array(layout.words), value: new Uint32Array(layout.words) };
  for (let i = 0; i < (vectors?.length ?? cubes.vectors); i++) {
    placeVector(layout, cubes, vectors?.[i] ?? i, row.care, row.value);
    yield row;
  }
}
