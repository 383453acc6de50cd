/** Where the paths of a capture end: at the data of flip-flops, at the gates of their clocks, and at the outputs. */
import { faninOf, markSupport } from '../simulation/circuit.js';
import { traceBack } from '../simulation/trace-back.js';
import { type Arrivals, NEVER } from './arrivals.js';
import type { TimingGraph } from './timing-graph.js';

/** The node must have settled one period after `offset`. */
export interface Endpoint {
  node: number;
  offset: number;
}

export interface Endpoints {
  /** `flop` is the place of one that captures on the launching edge. */
  flipFlops: { flop: number; data: Endpoint; gating: Endpoint[] }[];
  outputs: Endpoint[];
}

/** By node of the clock's network: the other lines that decide whether the edge gets there. */
function findGating({ circuit, pinDelays }: TimingGraph, { clock }: Arrivals): Map<number, Endpoint[]> {
  const { graph, flipFlops, latches } = circuit;
  const edgeAt = (node: number): number =>
    Math.min(...[clock[2 * node], clock[2 * node + 1]].filter((time) => time > NEVER));
  const clocksFlipFlops = markSupport(
    graph,
    flipFlops.flatMap((flop) => flop.clock ?? []),
  );
  // A latch that the edge closes passes its data up to that edge.
  const closing = latches.filter(({ enable }) => clock[2 * enable] > NEVER && clock[2 * enable + 1] === NEVER);
  const latchAt = new Map(closing.map((latch) => [traceBack(graph, latch.value).node, latch]));
  const gating = new Map<number, Endpoint[]>();
  for (let node = 0; node < graph.size; node++) {
    if (!clocksFlipFlops[node] || edgeAt(node) === Infinity) continue;
    const inputs = [...faninOf(graph, node)];
    const offset = Math.min(...inputs.map(edgeAt));
    const lines = inputs.flatMap((input, pin): Endpoint[] => {
      if (edgeAt(input) < Infinity) return gating.get(input) ?? [];
      const latch = latchAt.get(traceBack(graph, input).node);
      if (latch) return [{ node: latch.data, offset: Math.min(offset, edgeAt(latch.enable)) }];
      const edge = graph.faninStart[node] + pin;
      return [{ node: input, offset: offset - Math.max(pinDelays[2 * edge], pinDelays[2 * edge + 1]) }];
    });
    gating.set(node, [...new Set(lines)]);
  }
  return gating;
}

/** `outputDelays` are by node: how long before the edge at the clock's port an output is needed. */
export function findEndpoints(
  timing: TimingGraph,
  arrivals: Arrivals,
  outputDelays: ReadonlyMap<number, number>,
): Endpoints {
  const { flipFlops, outputs } = timing.circuit;
  const gating = findGating(timing, arrivals);
  return {
    flipFlops: flipFlops.flatMap(({ next, clock }, flop) => {
      if (arrivals.offEdge.has(flop)) return [];
      const data = { node: next, offset: clock === undefined ? 0 : arrivals.clock[2 * clock + 1] };
      return { flop, data, gating: gating.get(clock ?? -1) ?? [] };
    }),
    outputs: outputs.map(({ node }) => ({ node, offset: -(outputDelays.get(node) ?? 0) })),
  };
}

/** The shortest period at which the endpoint is met. */
export function periodNeeded({ data }: Arrivals, { node, offset }: Endpoint): number {
  return Math.max(data[2 * node], data[2 * node + 1]) - offset;
}
