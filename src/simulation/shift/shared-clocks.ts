/** Whether groups of chains can shift at different times. */

import { type Circuit, faninOf, type Latch, markSupport } from '../circuit.js';
import { Implications } from '../implications.js';
import type { NetlistChain } from './netlist-chains.js';
import type { HeldInput, ShiftTrace } from './trace-shift.js';

/** The nodes that end a search for the scan paths: the flip-flops, and all that the held inputs decide. */
function pathLimits({ graph, inputs, flipFlops }: Circuit, held: HeldInput[]): Set<number> {
  const implications = new Implications(graph);
  const decided = held.flatMap(({ input, level }) => implications.assign(inputs[input].node, level));
  return new Set([...decided, ...flipFlops.map(({ value }) => value)]);
}

function lockUpLatches({ graph, latches, outputs }: Circuit, chains: NetlistChain[], limits: Set<number>): Latch[] {
  const ends = chains.flatMap(({ cells, scanOut }) => [
    outputs[scanOut].node,
    ...cells.map(({ flop }) => flop.scanIn ?? flop.next),
  ]);
  const onPaths = markSupport(graph, ends, limits);
  return latches.filter(({ passed }) => onPaths[passed]);
}

/** A shift clock, by its place in `Circuit.inputs`, that reaches two of the groups. */
export function findSharedClock(
  { circuit, clocks, held }: ShiftTrace,
  groups: NetlistChain[][],
): { input: number; groups: [number, number] } | undefined {
  const { graph } = circuit;
  const limits = circuit.latches.length > 0 ? pathLimits(circuit, held) : undefined;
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
    for (const { enable } of limits ? lockUpLatches(circuit, chains, limits) : []) reach(enable, group, group);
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
