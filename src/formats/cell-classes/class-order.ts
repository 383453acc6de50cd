/** The paper's greedy order of the classes along a chain, for few weighted transitions. */
import { popCount } from '../../base/bits.js';
import { givenOrder, nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';

/**
 * `classes` has a cube for each class, with a cell for each vector. The longest class is shifted first, since the
 * transitions behind it then have the least way to go. Each next one has the fewest transitions against the one
 * before, and is the longest of those.
 */
export function lowPowerOrder(classes: CubeSet, sizes: Uint32Array, comparisons: number): Uint32Array {
  const bySize = givenOrder(classes.vectors).sort((a, b) => sizes[b] - sizes[a] || a - b);
  // Where a class is X it will repeat the value before it, so the transition is against the last care bit.
  const lastCare = new Uint32Array(classes.stride);
  const lastValue = new Uint32Array(classes.stride);
  const costs = {
    costOf(rank: number, limit: number): number {
      let transitions = 0;
      for (
        let word = 0, at = bySize[rank] * classes.stride;
        word < classes.stride && transitions < limit;
        word++, at++
      ) {
        transitions += popCount((lastValue[word] ^ classes.value[at]) & lastCare[word] & classes.care[at]);
      }
      return transitions;
    },
    append(rank: number): void {
      const [care, value] = [careRow(classes, bySize[rank]), valueRow(classes, bySize[rank])];
      for (let word = 0; word < classes.stride; word++) {
        lastValue[word] = (lastValue[word] & ~care[word]) | value[word];
        lastCare[word] |= care[word];
      }
    },
  };
  return nearestNeighbourOrder(classes.vectors, costs, comparisons).map((rank) => bySize[rank]);
}
