/** Which way each node of a circuit can move when its inputs change, by its structure alone. */
import { type Circuit, faninOf, Gate } from './circuit.js';
import { traceBack } from './trace-back.js';

/** The first two come straight from the inputs. The third comes later, through a flip-flop or a latch. */
export const RISES = 1;
export const FALLS = 2;
export const FOLLOWS_STATE = 4;
/** Several stored values meet on the way to it, so it can glitch when they change together. */
export const GLITCHES = 8;
export const EITHER_WAY = RISES | FALLS;

/** After this many rounds, whatever still moves around a loop is taken to move every way. */
const LOOP_ROUNDS = 4;

const hiddenPins = new WeakMap<Circuit, Set<number>>();

/**
 * The edges by which a latch enters a gate that its own clock shuts while the latch is open. That makes a clock gate:
 * the latch never moves its output.
 */
function findHiddenPins(circuit: Circuit): Set<number> {
  const { graph, latches } = circuit;
  const { types, faninStart, fanin } = graph;
  const hidden = new Set<number>();
  hiddenPins.set(circuit, hidden);
  if (latches.length === 0) return hidden;
  const latchBehind = new Int32Array(graph.size).fill(-1);
  for (const [index, { passed }] of latches.entries()) latchBehind[passed] = index;
  for (let node = 0; node < graph.size; node++) {
    const [first, end] = [faninStart[node], faninStart[node + 1]];
    if (end - first === 1) latchBehind[node] = latchBehind[fanin[first]];
    if (end - first < 2 || types[node] >= Gate.xor) continue;
    for (let edge = first; edge < end; edge++) {
      if (latchBehind[fanin[edge]] < 0) continue;
      const opener = traceBack(graph, latches[latchBehind[fanin[edge]]].enable);
      const shuts = (input: number): boolean => {
        const { node: origin, inverted } = traceBack(graph, input);
        const isHighWhileOpen = inverted === opener.inverted;
        return origin === opener.node && isHighWhileOpen === types[node] >= Gate.or;
      };
      if (faninOf(graph, node).some(shuts)) hidden.add(edge);
    }
  }
  return hidden;
}

function spread(circuit: Circuit, moves: Uint8Array, stops: ReadonlySet<number>): void {
  const { size, types, faninStart, fanin } = circuit.graph;
  const hidden = hiddenPins.get(circuit) ?? findHiddenPins(circuit);
  for (let node = 0; node < size; node++) {
    const type = types[node];
    if (type >= Gate.source || (stops.size > 0 && stops.has(node))) continue;
    let move = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (hidden.size > 0 && hidden.has(edge)) continue;
      const input = moves[fanin[edge]];
      move |= move & input & FOLLOWS_STATE ? input | GLITCHES : input;
    }
    const inverted = (move & ~EITHER_WAY) | (move & RISES ? FALLS : 0) | (move & FALLS ? RISES : 0);
    if (type >= Gate.xor) moves[node] = move | inverted;
    else moves[node] = type & 1 ? inverted : move;
  }
}

/** `inputMoves` has the move of each of the circuit's inputs. */
export function findMoves(circuit: Circuit, inputMoves: readonly number[]): Uint8Array {
  const { graph, inputs, flipFlops, latches, cuts } = circuit;
  const moves = new Uint8Array(graph.size);
  for (const [index, { node }] of inputs.entries()) moves[node] = inputMoves[index];
  for (const { state } of flipFlops) moves[state] = FOLLOWS_STATE;
  const latched = new Set(latches.map(({ passed }) => passed));
  for (const node of latched) moves[node] = FOLLOWS_STATE;
  for (let round = 1; ; round++) {
    spread(circuit, moves, latched);
    if (cuts.every(({ source, from }) => (moves[from] & ~moves[source]) === 0)) return moves;
    for (const { source, from } of cuts)
      moves[source] |= round < LOOP_ROUNDS ? moves[from] : EITHER_WAY | FOLLOWS_STATE | GLITCHES;
  }
}
