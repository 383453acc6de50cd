/** An order in which each vector resembles the ones just before it, for formats that copy from them. */
import { popCount } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { nearestNeighbourOrder } from './ordering.js';

/** Each next vector conflicts least, for its care bits, with the latest care bit of every cell. */
export function similarOrder(cubes: CubeSet, wordComparisons: number): Uint32Array {
  const { care, value, stride } = cubes;
  const latestCare = new Uint32Array(stride);
  const latestValue = new Uint32Array(stride);
  const costs = {
    costOf(vector: number): number {
      let conflicts = 1;
      let cares = 1;
      for (let word = 0, at = vector * stride; word < stride; word++, at++) {
        conflicts += popCount((value[at] ^ latestValue[word]) & care[at] & latestCare[word]);
        cares += popCount(care[at]);
      }
      return conflicts / cares;
    },
    append(vector: number): void {
      for (let word = 0, at = vector * stride; word < stride; word++, at++) {
        latestCare[word] |= care[at];
        latestValue[word] = (latestValue[word] & ~care[at]) | value[at];
      }
    },
  };
  return nearestNeighbourOrder(cubes.vectors, costs, wordComparisons / stride);
}
