import { orBits } from '../base/bits.js';
import { careRow, createCubes, valueRow } from './cube-set.js';
import type { PatternSet } from './pattern-set.js';

/** The set without its wrapper chain and capture cycles. One that has nothing but the wrapper chain stays as it is. */
export function withoutWrapper(set: PatternSet): PatternSet {
  const { wrapper, captures: _, balancedWrapper: __, ...design } = set.design;
  if (!wrapper) return set;
  const { vectors, cells } = set.cubes;
  if (wrapper.length === cells) {
    return {
      ...set,
      notes: [...set.notes, 'the file has no scan chains, so its input values are written as the only chain'],
    };
  }
  const cubes = createCubes(vectors, cells - wrapper.length);
  for (let vector = 0; vector < vectors; vector++) {
    orBits(careRow(cubes, vector), 0, careRow(set.cubes, vector), 0, cubes.cells);
    orBits(valueRow(cubes, vector), 0, valueRow(set.cubes, vector), 0, cubes.cells);
  }
  return { cubes, design: { ...design, chains: design.chains?.slice(0, -1) }, notes: set.notes };
}
