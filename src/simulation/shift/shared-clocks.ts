/** Whether groups of chains can shift at different times. */

import { type Circuit, faninOf, type Latch, markSupport } from '../circuit.js';
import type { NetlistChain } from './netlist-chains.js';
import type { ShiftTrace } from './trace-shift.js';

/** Lock-up latches, and with multiplexer scan those on the multiplexers' other legs too. */
function latchesOnPaths({ graph, latches, outputs, flipFlops }: Circuit, chains: NetlistChain[]): Latch[] {
  if (latches.length === 0) return [];
  const ends = chains.flatMap(({ cells, scanOut }) => [
    outputs[scanOut].node,
    ...cells.map(({ flop }) => flop.scanIn ?? flop.next),
  ]);
  const onPaths = markSupport(graph, ends, new Set(flipFlops.map(({ value }) => value)));
  return latches.filter(({ passed }) => onPaths[passed]);
}

/** A shift clock, by its place in `Circuit.inputs`, that reaches two of the groups. */
export function findSharedClock(
  { circuit, clocks }: ShiftTrace,
  groups: NetlistChain[][],
): { input: number; groups: [number, number] } | undefined {
  const { graph } = circuit;
  const lowest = new Int32Array(graph.size).fill(groups.length);
  const highest = new Int32Array(graph.size).fill(-1);
  const reach = (node: number, low: number, high: number): void => {
    lowest[node] = Math.min(lowest[node], low);
    highest[node] = Math.max(highest[node], high);
  };
  for (const [group, chains] of groups.entries()) {
    for (const { flop } of chains.flatMap(({ cells }) => cells)) {
      if (flop.clock !== undefined) reach(flop.clock, group, group);
    }
    for (const { enable } of latchesOnPaths(circuit, chains)) reach(enable, group, group);
  }
  for (let node = graph.size - 1; node >= 0; node--) {
    if (highest[node] >= 0) for (const input of faninOf(graph, node)) reach(input, lowest[node], highest[node]);
  }
  for (const input of clocks) {
    const { node } = circuit.inputs[input];
    if (lowest[node] < highest[node]) return { input, groups: [lowest[node], highest[node]] };
  }
  return undefined;
}
