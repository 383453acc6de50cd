/** Static timing: when the clock's edge and the data can reach each node, counted from that edge at the clock's port. */
import { Gate } from '../simulation/circuit.js';
import { findTestPins } from '../simulation/test-pins.js';
import { LEVELS } from './delays/cell-delays.js';
import type { TimingGraph } from './timing-graph.js';

/** Of a level that a node is never taken to. */
export const NEVER = -Infinity;

/** Times are by 2 × node + level. */
export interface Arrivals {
  /** The latest change that the launch causes. Infinite behind what is not timed: latches, loops, and clocks as data. */
  data: Float64Array;
  /** The earliest that the launching edge arrives, or `NEVER`. */
  clock: Float64Array;
  /** The flip-flops that do not capture on that edge alone. */
  offEdge: Set<number>;
}

/** Fills `times` in from those of the sources. With `isEarly` they are negated, so that the larger is still the worse. */
function propagate(timing: TimingGraph, times: Float64Array, isEarly = false): Float64Array {
  const { circuit, latchOutputs, arcs, gateDelays, pinDelays, earlyWires } = timing;
  const { size, types, faninStart, fanin } = circuit.graph;
  for (let node = 0; node < size; node++) {
    if (types[node] >= Gate.source || latchOutputs.has(node)) continue;
    for (const level of LEVELS) {
      let worst = NEVER;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        for (const cause of LEVELS) {
          if (types[node] < Gate.xor && cause !== (level ^ (types[node] & 1))) continue;
          worst = Math.max(
            worst,
            times[2 * fanin[edge] + cause] + (isEarly ? -earlyWires[edge] : pinDelays[2 * edge + cause]),
          );
        }
      }
      // Arcs tell the pins of a cell apart. An edge for which they are silent takes the cell's longest.
      const own = arcs.get(node)?.filter(({ effect }) => effect === level) ?? [];
      if (own.length > 0 && Number.isFinite(worst)) {
        const byArcs = own.reduce(
          (most, { from, early, late }) => Math.max(most, times[from] + (isEarly ? -early : late)),
          NEVER,
        );
        if (byArcs > NEVER) {
          times[2 * node + level] = byArcs;
          continue;
        }
      }
      const delay = gateDelays[2 * node + level];
      times[2 * node + level] = worst + (isEarly ? -delay : delay);
    }
  }
  return times;
}

/**
 * Both maps are by node. An input with a `lag` comes from a flip-flop in the core's clock tree, and changes at least
 * that long after the edge has passed the tree. Inputs in neither change with the edge at the clock's port.
 */
export function findArrivals(
  timing: TimingGraph,
  inputDelays: ReadonlyMap<number, number>,
  lags: ReadonlyMap<number, number> = new Map(),
): Arrivals {
  const { circuit } = timing;
  const { graph, flipFlops, inputs, cuts } = circuit;
  const clocks = [...findTestPins(circuit).clocks];
  const edgeAtPorts = (level: number): Float64Array => {
    const times = new Float64Array(2 * graph.size).fill(NEVER);
    for (const port of clocks) times[2 * port + level] = 0;
    return times;
  };
  const late = LEVELS.map((level) => propagate(timing, edgeAtPorts(level)));
  const captures = (level: number, clock: number): boolean => late[level][2 * clock + 1] > NEVER;
  const edge = Number(flipFlops.some(({ clock }) => clock !== undefined && captures(1, clock)));

  const data = new Float64Array(2 * graph.size).fill(NEVER);
  const start = (node: number, time: number): Float64Array => data.fill(time, 2 * node, 2 * node + 2);
  for (const { node, supply } of inputs) if (supply === undefined) start(node, inputDelays.get(node) ?? 0);
  for (const node of [...clocks, ...timing.latchOutputs, ...cuts.map(({ source }) => source)]) start(node, Infinity);
  const offEdge = new Set<number>();
  for (const [at, { state, clock }] of flipFlops.entries()) {
    if (clock !== undefined && (!captures(edge, clock) || captures(1 - edge, clock))) offEdge.add(at);
    start(state, clock === undefined ? 0 : offEdge.has(at) ? Infinity : late[edge][2 * clock + 1]);
  }
  const latency = flipFlops.reduce((most, { state }, at) => Math.max(most, offEdge.has(at) ? 0 : data[2 * state]), 0);
  for (const [node, lag] of lags) start(node, Math.max(data[2 * node], latency + lag));
  const clock = propagate(timing, edgeAtPorts(edge), true).map((time) => (time === NEVER ? NEVER : -time));
  return { data: propagate(timing, data), clock, offEdge };
}
