/** Values for the X bits that a format leaves free. */
import { lowestOne } from '../base/bits.js';
import { type CubeSet, careRow, valueRow } from '../patterns/cube-set.js';
import type { ParamSpec, Params } from './format.js';

export const FILLS = ['zero', 'one', 'min-transition'] as const;
export type Fill = (typeof FILLS)[number];

export const FILL_PARAM: ParamSpec = { summary: 'values for the X bits that cost nothing either way', choices: FILLS };

export function chosenFill(params: Params): Fill {
  return (params.fill as Fill | undefined) ?? 'zero';
}

/** Each X repeats the care bit before it; those at the start take the first care bit. */
function fillAdjacent(care: Uint32Array, value: Uint32Array, filled: Uint32Array): void {
  const first = care.findIndex((word) => word !== 0);
  let carry = first < 0 ? 0 : (value[first] >>> lowestOne(care[first])) & 1;
  for (let word = 0; word < care.length; word++) {
    // A 1 added at the bottom of a run of X ripples through the run and flips it.
    const free = ~care[word];
    const starts = ((value[word] << 1) | carry) & free;
    filled[word] = value[word] | (((free + starts) ^ free) & free);
    carry = filled[word] >>> 31;
  }
}

/**
 * The set with every X filled. It takes cubes of cells, not of port bits, since transitions count along a chain.
 * A format lays out both sets and takes from this one the bits that it has no use for.
 */
export function fillCubes(cubes: CubeSet, fill: Fill): CubeSet {
  const filled = { ...cubes, care: new Uint32Array(cubes.care.length).fill(~0), value: cubes.value.slice() };
  const lastMask = ~0 >>> -cubes.cells;
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const care = careRow(cubes, vector);
    const row = valueRow(filled, vector);
    if (fill === 'min-transition') fillAdjacent(care, valueRow(cubes, vector), row);
    if (fill === 'one') for (let word = 0; word < row.length; word++) row[word] |= ~care[word];
    row[cubes.stride - 1] &= lastMask;
    careRow(filled, vector)[cubes.stride - 1] = lastMask;
  }
  return filled;
}
