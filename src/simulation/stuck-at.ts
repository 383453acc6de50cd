/** A line that is held at one value, and how a gate behaves with it. */
import { Gate, type Graph } from './circuit.js';
import type { Rails } from './rails.js';

/** The pin of a fault on a node's output. */
export const OUTPUT = -1;

export interface StuckAt {
  /** A node of the circuit. */
  readonly node: number;
  /** One of its input pins, or `OUTPUT` for the whole net that it drives. */
  readonly pin: number;
  readonly value: 0 | 1;
  /** A transition fault: the line is slow to leave `value`. See `fault-sites.ts`. */
  readonly isSlow?: boolean;
}

/** Evaluates `node`, which is a copy of the faulty one. Writes to its rails and to nothing else. */
export function evaluateStuck(graph: Graph, rails: Rails, node: number, { pin, value }: StuckAt): void {
  if (pin === OUTPUT) {
    rails[2 * node + value] = -1;
    rails[2 * node + 1 - value] = 0;
    return;
  }
  const { types, faninStart, fanin } = graph;
  const type = types[node];
  const stuckEdge = faninStart[node] + pin;
  // The gate is folded pin by pin, starting from the stuck one.
  let ones = -value;
  let zeros = ~ones;
  for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
    if (edge === stuckEdge) continue;
    const inputZeros = rails[2 * fanin[edge]];
    const inputOnes = rails[2 * fanin[edge] + 1];
    if (type < Gate.or) {
      zeros |= inputZeros;
      ones &= inputOnes;
    } else if (type < Gate.xor) {
      zeros &= inputZeros;
      ones |= inputOnes;
    } else {
      const odd = (zeros & inputOnes) | (ones & inputZeros);
      zeros = (zeros & inputZeros) | (ones & inputOnes);
      ones = odd;
    }
  }
  const inverts = type & 1;
  rails[2 * node + inverts] = zeros;
  rails[2 * node + 1 - inverts] = ones;
}
