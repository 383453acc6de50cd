/** The paper's three ways to find candidates for the dictionary: each is a partition into cliques. */

import { careCounts, castVotes, heaviestCliques, mergeInto } from '../../coding/codebooks/cliques.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { type CubeSet, createCubes, selectVectors } from '../../patterns/cube-set.js';
import { type Coding, countMasks, sliceCosts } from './masks.js';

/**
 * `two-step` (TSM) joins only slices that match directly. `compatible-edges` (MCE) also joins those that masks can
 * match, and `edge-weights` (MEW) weighs each such edge by the bits that it saves.
 */
export const SELECTIONS = ['two-step', 'compatible-edges', 'edge-weights'] as const;
export type Selection = (typeof SELECTIONS)[number];

export interface WeightedSlices {
  cubes: CubeSet;
  counts: Uint32Array;
}

/** A fully specified entry for each group: in every bit, what most of its slices want. */
export function majorityEntries({ cubes, counts }: WeightedSlices, groups: readonly number[][]): CubeSet {
  const entries = createCubes(groups.length, cubes.cells);
  const votes = new Float64Array(2 * cubes.cells);
  groups.forEach((members, entry) => {
    votes.fill(0);
    for (const member of members) castVotes(votes, cubes, member, counts[member]);
    for (let bit = 0; bit < cubes.cells; bit++) {
      if (votes[2 * bit + 1] > votes[2 * bit]) entries.value[entry * cubes.stride + (bit >>> 5)] |= 1 << bit;
    }
  });
  entries.care.fill(~0);
  return entries;
}

export function directCandidates({ cubes, counts }: WeightedSlices, count: number, comparisons: number): CubeSet {
  const { merged } = heaviestCliques(cubes, { weights: counts, count, comparisons });
  merged.care.fill(~0);
  return merged;
}

/** `edges[i * nodes + j]` is the edge's weight, or 0 if there is none. */
function buildGraph(nodes: CubeSet, coding: Coding, weighted: boolean): Uint16Array {
  const costs = sliceCosts(coding);
  const limit = costs.length - 1;
  const weights = costs.map((bits, masks) => (masks === limit ? 0 : weighted ? Math.max(1, costs[limit] - bits) : 1));
  const edges = new Uint16Array(nodes.vectors ** 2);
  for (let i = 0; i < nodes.vectors; i++) {
    for (let j = 0; j <= i; j++) {
      const weight = weights[countMasks(coding.kind, nodes, i, nodes, j, limit)];
      edges[i * nodes.vectors + j] = weight;
      edges[j * nodes.vectors + i] = weight;
    }
  }
  return edges;
}

/**
 * A clique takes the best connected node, then the best connected among that node's neighbours, and so on. The graph
 * holds the `mostNodes` most frequent slices.
 */
export function maskedCandidates(
  slices: WeightedSlices,
  coding: Coding,
  weighted: boolean,
  count: number,
  mostNodes: number,
): CubeSet {
  // Multiplying by an odd number scatters equally frequent slices, so that the nodes come from the whole set.
  const scattered = (slice: number): number => Math.imul(slice, 0x9e3779b1);
  const chosen = givenOrder(slices.cubes.vectors)
    .sort((a, b) => slices.counts[b] - slices.counts[a] || scattered(a) - scattered(b))
    .slice(0, mostNodes);
  const size = chosen.length;
  const edges = buildGraph(selectVectors(slices.cubes, chosen), coding, weighted);
  const connect = (scores: Float64Array, nodes: number[], to: number[], sign: number): void => {
    for (const node of nodes) {
      const weight = sign * slices.counts[chosen[node]];
      for (const other of to) scores[other] += weight * edges[node * size + other];
    }
  };
  let left = Array.from(givenOrder(size));
  const scores = new Float64Array(size);
  connect(scores, left, left, 1);
  const cliques: number[][] = [];
  while (left.length > 0 && cliques.length < count) {
    const members = new Set<number>();
    const within = scores.slice();
    for (let open = left; open.length > 0; ) {
      const member = open.reduce((best, node) => (within[node] > within[best] ? node : best));
      const stays = (node: number): boolean => node !== member && edges[member * size + node] > 0;
      const dropped = open.filter((node) => !stays(node));
      members.add(member);
      open = open.filter(stays);
      connect(within, dropped, open, -1);
    }
    left = left.filter((node) => !members.has(node));
    connect(scores, [...members], left, -1);
    cliques.push([...members].map((member) => chosen[member]));
  }
  // The majority of a clique may match none of its members directly, so its densest member has the first word.
  const cares = careCounts(slices.cubes);
  const densest = cliques.map((members) => members.reduce((a, b) => (cares[b] > cares[a] ? b : a)));
  const entries = selectVectors(slices.cubes, densest);
  const majorities = majorityEntries(slices, cliques);
  for (let entry = 0; entry < entries.vectors; entry++) mergeInto(entries, entry, majorities, entry);
  return entries;
}
