/**
 * Three-valued logic on 32 vectors at once. Node n has two words: `rails[2n]` marks the lanes in which it is 0, and
 * `rails[2n + 1]` those in which it is 1. A lane marked in neither is unknown.
 */
import { lowestOne } from '../base/bits.js';
import type { CubeSet } from '../patterns/cube-set.js';
import { Gate, type Graph } from './circuit.js';

export type Rails = Int32Array;

export const LANES = 32;

/** Leaves sources and unknowns as they are. */
export function evaluate({ types, faninStart, fanin }: Graph, rails: Rails, node: number): void {
  const type = types[node];
  const end = faninStart[node + 1];
  if (type < Gate.xor) {
    const controlling = type >> 1;
    let controlled = 0;
    let passed = -1;
    for (let edge = faninStart[node]; edge < end; edge++) {
      const rail = 2 * fanin[edge] + controlling;
      controlled |= rails[rail];
      passed &= rails[rail ^ 1];
    }
    const rail = 2 * node + (controlling ^ (type & 1));
    rails[rail] = controlled;
    rails[rail ^ 1] = passed;
  } else if (type < Gate.source) {
    let known = -1;
    let parity = -(type & 1);
    for (let edge = faninStart[node]; edge < end; edge++) {
      const rail = 2 * fanin[edge];
      known &= rails[rail] | rails[rail + 1];
      parity ^= rails[rail + 1];
    }
    rails[2 * node] = known & ~parity;
    rails[2 * node + 1] = known & parity;
  }
}

export function createRails(graph: Graph): Rails {
  return new Int32Array(2 * graph.size);
}

/** The lanes in which a node is known in both and differs. */
export function differing(a: Rails, b: Rails, node: number): number {
  return (a[2 * node] & b[2 * node + 1]) | (a[2 * node + 1] & b[2 * node]);
}

/** Puts up to 32 vectors from `first` on into the cells' nodes. Lanes past the last vector are unknown. */
export function loadLanes(rails: Rails, cubes: CubeSet, first: number): void {
  const { cells, stride, care, value } = cubes;
  rails.fill(0, 0, 2 * cells);
  for (let lane = 0; lane < Math.min(LANES, cubes.vectors - first); lane++) {
    for (let word = 0, at = (first + lane) * stride; word < stride; word++, at++) {
      for (let left = care[at]; left !== 0; left &= left - 1) {
        const bit = lowestOne(left);
        rails[64 * word + 2 * bit + ((value[at] >>> bit) & 1)] |= 1 << lane;
      }
    }
  }
}

/** The lanes that hold a vector. */
export function usedLanes(cubes: CubeSet, first: number): number {
  return cubes.vectors - first >= LANES ? -1 : ~(-1 << (cubes.vectors - first));
}
