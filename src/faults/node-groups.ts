/** Lists by node, in the layout of a `Fanout`. */
import type { Fanout } from '../simulation/circuit.js';
import { type FaultyModel, isSite } from '../simulation/fault-sites.js';
import type { ScanModel } from '../simulation/scan-model.js';
import type { StuckAt } from '../simulation/stuck-at.js';

/** For each of `size` nodes, the places in `nodeAt` that name it. A negative entry names none. */
export function groupByNode(nodeAt: Readonly<Int32Array>, size: number): Fanout {
  const start = new Int32Array(size + 1);
  for (const node of nodeAt) {
    if (node >= 0) start[node + 1]++;
  }
  for (let node = 0; node < size; node++) start[node + 1] += start[node];
  const free = start.slice();
  const nodes = new Int32Array(start[size]);
  for (const [place, node] of nodeAt.entries()) {
    if (node >= 0) nodes[free[node]++] = place;
  }
  return { start, nodes };
}

/** The model's nodes that copy each node of the circuit. */
export function findCopies({ circuit, origin }: Pick<ScanModel, 'circuit' | 'origin'>): Fanout {
  return groupByNode(origin, circuit.graph.size);
}

/** Those of the `copies` that a fault is in. */
export function sitesOf(model: FaultyModel, copies: Fanout, fault: StuckAt): Readonly<Int32Array> {
  const all = copies.nodes.subarray(copies.start[fault.node], copies.start[fault.node + 1]);
  if (!fault.isSlow) return all;
  const at = all.findIndex((node) => isSite(model, fault, node));
  return at < 0 ? all.subarray(0, 0) : all.subarray(at, at + 1);
}
