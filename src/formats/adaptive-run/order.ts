/** The paper's ordering: next comes the vector that carries the open run on furthest. */

import type { Effort } from '../../coding/format.js';
import { nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import { seamComparisons, zerosAtEnds } from '../../coding/runs/run-lengths.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';

export function orderByOpenRun(cubes: CubeSet, effort: Effort): Uint32Array {
  const heads = [new Uint32Array(cubes.vectors), new Uint32Array(cubes.vectors)];
  const lastCareBits = new Int8Array(cubes.vectors);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const ones = valueRow(cubes, vector);
    const zeros = careRow(cubes, vector).map((care, word) => care & ~ones[word]);
    const [runOf0, runOf1] = [zerosAtEnds(ones, cubes.cells), zerosAtEnds(zeros, cubes.cells)];
    heads[0][vector] = runOf0.head;
    heads[1][vector] = runOf1.head;
    lastCareBits[vector] = runOf0.tail === runOf1.tail ? -1 : Number(runOf1.tail > runOf0.tail);
  }
  let open = -1;
  const costOf = (vector: number): number => (open < 0 ? 0 : -heads[open][vector]);
  const append = (vector: number): void => {
    if (lastCareBits[vector] >= 0) open = lastCareBits[vector];
  };
  return nearestNeighbourOrder(cubes.vectors, { costOf, append }, seamComparisons(effort));
}
