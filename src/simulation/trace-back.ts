/** Follows a signal back through the gates that only pass it on. */
import { faninOf, Gate, type Graph } from './circuit.js';

/** A net with drivers in parallel is `all | (any & unknown)`, which is unknown where a fault makes them differ. */
export function firstParallelDriver(graph: Graph, node: number): number | undefined {
  const { types, faninStart, fanin } = graph;
  const isPair = (at: number, type: number): boolean => types[at] === type && faninStart[at + 1] - faninStart[at] === 2;
  if (!isPair(node, Gate.or)) return undefined;
  const doubt = fanin[faninStart[node] + 1];
  if (!isPair(doubt, Gate.and) || types[fanin[faninStart[doubt] + 1]] !== Gate.unknown) return undefined;
  const [all, any] = [fanin[faninStart[node]], fanin[faninStart[doubt]]];
  const [drivers, again] = [faninOf(graph, all), faninOf(graph, any)];
  const areSame = drivers.length === again.length && drivers.every((driver, place) => driver === again[place]);
  return areSame && types[all] === Gate.and && types[any] === Gate.or ? drivers[0] : undefined;
}

/** Where a node's value comes from, past buffers and inverters. */
export function traceBack(
  graph: Graph,
  from: number,
  stops?: { has(node: number): boolean },
): { node: number; inverted: boolean } {
  const { types, faninStart, fanin } = graph;
  let node = from;
  let inverted = false;
  while (types[node] < Gate.source && !stops?.has(node)) {
    const input =
      faninStart[node + 1] - faninStart[node] === 1 ? fanin[faninStart[node]] : firstParallelDriver(graph, node);
    if (input === undefined) break;
    inverted = inverted !== Boolean(types[node] & 1);
    node = input;
  }
  return { node, inverted };
}
