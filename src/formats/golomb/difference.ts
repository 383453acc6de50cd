/** Difference vectors. An X keeps the value that its cell had, so only care bits can differ. */
import { popCount } from '../../base/bits.js';
import { careCounts } from '../../coding/codebooks/cliques.js';
import { EFFORT_SCALE, type Effort } from '../../coding/format.js';
import { nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';

const WORD_COMPARISONS = 3_000_000;

/** Row v is what cube v changes when the cubes are applied in `order`. */
export function differenceVectors(cubes: CubeSet, order: Uint32Array): CubeSet {
  const differences = { ...createCubes(cubes.vectors, cubes.cells), care: cubes.care };
  const held = new Uint32Array(cubes.stride);
  for (const vector of order) {
    for (let word = 0, at = vector * cubes.stride; word < cubes.stride; word++, at++) {
      differences.value[at] = (held[word] ^ cubes.value[at]) & cubes.care[at];
      held[word] ^= differences.value[at];
    }
  }
  return differences;
}

/**
 * Next comes the cube that changes the fewest cells. That alone would leave all the dense cubes for last, so each
 * care bit earns `credit` of a change.
 */
export function orderByChanges(cubes: CubeSet, credit: number, effort: Effort): Uint32Array {
  const { care, value, stride } = cubes;
  const cares = careCounts(cubes);
  const held = new Uint32Array(stride);
  const costOf = (vector: number, limit: number): number => {
    let cost = -credit * cares[vector];
    for (let word = 0, at = vector * stride; word < stride && cost < limit; word++, at++) {
      cost += popCount((held[word] ^ value[at]) & care[at]);
    }
    return cost;
  };
  const append = (vector: number): void => {
    for (let word = 0, at = vector * stride; word < stride; word++, at++) {
      held[word] = (held[word] & ~care[at]) | value[at];
    }
  };
  return nearestNeighbourOrder(cubes.vectors, { costOf, append }, (WORD_COMPARISONS * EFFORT_SCALE[effort]) / stride);
}
