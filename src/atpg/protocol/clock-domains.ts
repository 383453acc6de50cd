/** Which clocks must not pulse together, because the skew between them would decide what is captured. */
import { type Circuit, Gate } from '../../simulation/circuit.js';
import { Implications, type Level } from '../../simulation/implications.js';
import { FALLS, findMoves, RISES } from '../../simulation/moves.js';

/** Two inputs, by their places. */
export type ClockPair = readonly [number, number];

/** What one edge of one clock does. */
interface Edge {
  clock: number;
  /** The nodes that it can change. */
  launched: Uint8Array;
  /** The nodes that storage takes, or is released from, at that edge. */
  sampled: number[];
}

function followEdge(circuit: Circuit, constants: Implications, clock: number, direction: number): Edge {
  const { graph, inputs, flipFlops, latches, cuts } = circuit;
  const moves = findMoves(
    circuit,
    inputs.map((_, input) => (input === clock ? direction : 0)),
  );
  const movesAs = (node: number | undefined, ways: number): boolean =>
    node !== undefined && (moves[node] & ways) !== 0 && constants.levelOf(node) === undefined;
  const launched = new Uint8Array(graph.size);
  const sampled: number[] = [];
  launched[inputs[clock].node] = 1;
  for (const { state, next, clock: pin, asynchronous } of flipFlops) {
    if (!movesAs(pin, RISES)) continue;
    launched[state] = 1;
    sampled.push(next, pin as number, ...asynchronous);
  }
  for (const { enable, data, asynchronous } of latches) {
    if (movesAs(enable, FALLS)) sampled.push(data, enable, ...asynchronous);
  }
  // A set or clear that is pulsed must not meet a clock at either end.
  for (const { clock: pin, asynchronous } of flipFlops) {
    if (pin !== undefined && asynchronous.some((node) => movesAs(node, RISES | FALLS))) sampled.push(pin);
  }
  const { types, faninStart, fanin } = graph;
  do {
    for (const { source, from } of cuts) launched[source] |= launched[from];
    for (let node = 0; node < graph.size; node++) {
      if (types[node] >= Gate.source || constants.levelOf(node) !== undefined) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) launched[node] |= launched[fanin[edge]];
    }
  } while (cuts.some(({ source, from }) => launched[from] > launched[source]));
  return { clock, launched, sampled };
}

/**
 * `clocks` has each with the level that it rests at, and `levels` the inputs that are constant in a capture. Data that
 * one clock launches at the start of a pulse and another takes at its end is safe, and so is the reverse.
 */
export function findRacingClocks(
  circuit: Circuit,
  clocks: ReadonlyMap<number, Level>,
  levels: ReadonlyMap<number, Level>,
): ClockPair[] {
  if (clocks.size < 2) return [];
  const constants = new Implications(circuit.graph);
  for (const [input, level] of levels) if (!clocks.has(input)) constants.assign(circuit.inputs[input].node, level);
  const pairs = new Map<string, ClockPair>();
  for (const atEnd of [0, 1]) {
    const edges = [...clocks].map(([clock, rest]) =>
      followEdge(circuit, constants, clock, rest ^ atEnd ? FALLS : RISES),
    );
    for (const from of edges) {
      for (const to of edges) {
        if (from === to || !to.sampled.some((node) => from.launched[node])) continue;
        const pair = [Math.min(from.clock, to.clock), Math.max(from.clock, to.clock)] as const;
        pairs.set(pair.join(), pair);
      }
    }
  }
  return [...pairs.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}
