/** How much logic two cells share, before them and after them. */
import { faninOf, findFanout, Gate } from './circuit.js';
import type { ScanModel } from './scan-model.js';

/** These keep the time linear. The nearest gates count, and a gate that very many cells share sets none apart. */
const MAX_CONE = 512;
const MAX_SHARERS = 128;

export interface ConeOverlap {
  cells: [number, number];
  /** Each is the gates that both cones have, over the gates of the two cones added up. */
  fanIn: number;
  fanOut: number;
}

/** For each cone, the ratio with every later cone that shares a gate with it. */
export function* overlapRatios(cones: readonly (readonly number[])[]): Generator<Map<number, number>> {
  const sharers = new Map<number, number[]>();
  for (const [cell, cone] of cones.entries()) {
    for (const gate of cone) if (!sharers.get(gate)?.push(cell)) sharers.set(gate, [cell]);
  }
  const shared = new Int32Array(cones.length);
  for (const [cell, cone] of cones.entries()) {
    const others: number[] = [];
    for (const gate of cone) {
      const cells = sharers.get(gate) as number[];
      if (cells.length > MAX_SHARERS) continue;
      for (const other of cells) if (other > cell && shared[other]++ === 0) others.push(other);
    }
    yield new Map(others.map((other) => [other, shared[other] / (cone.length + cones[other].length)]));
    for (const other of others) shared[other] = 0;
  }
}

/** The pairs of the cubes' cells that share gates on both sides. */
export function findConeOverlaps({ graph, cells, captured }: ScanModel): ConeOverlap[] {
  const fanout = findFanout(graph);
  const coneOf = (start: number, nextOf: (node: number) => Iterable<number>): number[] => {
    const cone = new Set([start]);
    for (const node of cone) for (const next of nextOf(node)) if (cone.size < MAX_CONE) cone.add(next);
    return [...cone].filter((node) => graph.types[node] < Gate.source);
  };
  const before = cells.map(({ role }, cell) =>
    role === 'scan' ? coneOf(captured[cell], (node) => faninOf(graph, node)) : [],
  );
  const after = cells.map((_, cell) =>
    coneOf(cell, (node) => fanout.nodes.subarray(fanout.start[node], fanout.start[node + 1])),
  );
  const fanOuts = overlapRatios(after);
  const overlaps: ConeOverlap[] = [];
  let cell = 0;
  for (const fanIns of overlapRatios(before)) {
    for (const [other, fanOut] of fanOuts.next().value as Map<number, number>) {
      const fanIn = fanIns.get(other);
      if (fanIn) overlaps.push({ cells: [cell, other], fanIn, fanOut });
    }
    cell++;
  }
  return overlaps;
}
