/** Tells whether nodes carry one signal by their structure, so that gates in parallel are told from a short circuit. */
import { faninOf, Gate, type Graph, markSupport } from '../circuit.js';
import { firstParallelDriver } from '../trace-back.js';

const ONE = 0;
const ZERO = 1;

/**
 * A number for each of `nodes`, the same for those that are the same gates on the same signals, however those are
 * buffered or inverted on the way. The low bit of a number inverts.
 */
export function numberSignals(graph: Graph, nodes: number[]): Int32Array {
  const needed = markSupport(graph, nodes);
  const signals = new Int32Array(graph.size);
  const known = new Map<string, number>();
  const gateOf = (kind: string, inputs: number[], node: number): number => {
    if (inputs.length === 1) return inputs[0];
    const key = `${kind}${inputs.sort((a, b) => a - b)}`;
    if (!known.has(key)) known.set(key, 2 * node + 2);
    return known.get(key) as number;
  };
  const signalOf = (node: number): number => {
    const type = graph.types[node];
    if (type >= Gate.source) return 2 * node + 2;
    const first = firstParallelDriver(graph, node);
    if (first !== undefined) return signals[first];
    const inputs = Array.from(faninOf(graph, node), (input) => signals[input]);
    if (type >= Gate.xor) {
      const parity = inputs.reduce((sum, input) => sum ^ (input & 1), type & 1);
      const plain = inputs.map((input) => input & ~1);
      return gateOf('^', plain, node) ^ parity;
    }
    // An OR is an AND with its inputs and its output inverted.
    const flip = type >> 1;
    const terms = [...new Set(inputs.map((input) => input ^ flip))].filter((term) => term !== ONE);
    const product = terms.length === 0 ? ONE : terms.includes(ZERO) ? ZERO : gateOf('&', terms, node);
    return product ^ flip ^ (type & 1);
  };
  for (let node = 0; node < graph.size; node++) if (needed[node]) signals[node] = signalOf(node);
  return signals;
}
