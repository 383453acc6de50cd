/**
 * Ranks flip-flops for partial enhanced scan. One deserves a launch cell if the logic can hardly give it some value, and
 * if the other value, which it then mostly has after the launch, forces many gates.
 */
import { type Circuit, faninOf, findFanout, Gate, type Graph } from '../../simulation/circuit.js';

/** The paper's rescaling of a controllability c is (c - a) * b + 1, with these as a and b. */
const LEAST_CONTROLLABILITY = 2;
const SCALE = 0.2;
/** Stands for a value that a node never has, and keeps the sums finite. */
const IMPOSSIBLE = 1e6;

/** SCOAP: at `2 * node + value`, how hard it is to give the node that value. A cell counts as one level. */
export function controllabilities({ graph, netNames }: Pick<Circuit, 'graph' | 'netNames'>): Float64Array {
  const costs = new Float64Array(2 * graph.size);
  for (let node = 0; node < graph.size; node++) {
    const type = graph.types[node];
    if (type >= Gate.source) {
      costs.fill(type === Gate.source ? 1 : IMPOSSIBLE, 2 * node, 2 * node + 2);
      continue;
    }
    const kind = type & ~1;
    let [low, high] = kind === Gate.and ? [IMPOSSIBLE, 0] : [0, IMPOSSIBLE];
    for (const input of faninOf(graph, node)) {
      const [zero, one] = [costs[2 * input], costs[2 * input + 1]];
      if (kind === Gate.and) [low, high] = [Math.min(low, zero), high + one];
      else if (kind === Gate.or) [low, high] = [low + zero, Math.min(high, one)];
      else [low, high] = [Math.min(low + zero, high + one), Math.min(low + one, high + zero)];
    }
    const level = netNames[node] === undefined ? 0 : 1;
    costs[2 * node + (type & 1)] = Math.min(IMPOSSIBLE, low + level);
    costs[2 * node + 1 - (type & 1)] = Math.min(IMPOSSIBLE, high + level);
  }
  return costs;
}

function forcedValue(graph: Graph, node: number, known: ReadonlyMap<number, number>): number | undefined {
  const [kind, inverts] = [graph.types[node] & ~1, graph.types[node] & 1];
  const values = Array.from(faninOf(graph, node), (input) => known.get(input));
  const controlling = kind === Gate.and ? 0 : 1;
  if (kind !== Gate.xor && values.includes(controlling)) return controlling ^ inverts;
  if (values.includes(undefined)) return undefined;
  return (kind === Gate.xor ? values.filter(Boolean).length % 2 : 1 - controlling) ^ inverts;
}

/** Gives the function that counts the gates whose outputs follow from one node's value. */
export function forcedGateCounter({
  graph,
  netNames,
}: Pick<Circuit, 'graph' | 'netNames'>): (node: number, value: number) => number {
  const { start, nodes } = findFanout(graph);
  return (source, value) => {
    const known = new Map([[source, value]]);
    for (const node of known.keys()) {
      for (const reader of nodes.subarray(start[node], start[node + 1])) {
        const forced = known.has(reader) ? undefined : forcedValue(graph, reader, known);
        if (forced !== undefined) known.set(reader, forced);
      }
    }
    return [...known.keys()].filter((node) => node !== source && netNames[node] !== undefined).length;
  };
}

/** The names of all flip-flops, the most deserving first. */
export function rankFlipFlops(circuit: Circuit): string[] {
  const [costs, countForced] = [controllabilities(circuit), forcedGateCounter(circuit)];
  const ranked = circuit.flipFlops.map(({ name, next, value }) => {
    const priorities = [0, 1].map((wanted) => {
      const excess = costs[2 * next + wanted] - LEAST_CONTROLLABILITY;
      return excess < 0 ? 0 : (excess * SCALE + 1) * countForced(value, 1 - wanted);
    });
    return { name, priority: Math.max(...priorities) };
  });
  return ranked.sort((a, b) => b.priority - a.priority).map(({ name }) => name);
}
