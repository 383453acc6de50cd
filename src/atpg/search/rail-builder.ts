/**
 * Three-valued gates in an `AndNetwork`. A node has two rails: the literals "it is 0" and "it is 1". Unless an unknown
 * value can reach the node, one is the inverse of the other, and the node costs a single gate.
 *
 * Only constants are folded. A rule such as x ∧ ¬x = 0 would accept cubes that three-valued simulation does not.
 */
import { Gate, type Graph } from '../../simulation/circuit.js';
import { AndNetwork, FALSE, literalOfBit, TRUE } from './and-network.js';

export interface GateSink {
  add(literals: Int32Array, count: number): number;
}

export class RailBuilder {
  /** The caller puts rail v of input i at `2i + v`. */
  readonly pins: Int32Array;
  /** The rails of the latest `gate`. */
  zero = FALSE;
  one = FALSE;
  private readonly terms: Int32Array;

  /** No gate has more than `widest` inputs. */
  constructor(
    private readonly sink: GateSink,
    widest: number,
  ) {
    this.pins = new Int32Array(2 * widest + 2);
    this.terms = new Int32Array(widest + 2);
  }

  and(first: number, second: number): number {
    if (first === second) return first;
    this.terms[0] = first;
    this.terms[1] = second;
    return this.andOf(this.terms, 2);
  }

  or(first: number, second: number): number {
    return this.and(first ^ 1, second ^ 1) ^ 1;
  }

  /** Overwrites `literals`. */
  andOf(literals: Int32Array, count: number): number {
    let kept = 0;
    for (let at = 0; at < count; at++) {
      if (literals[at] === FALSE) return FALSE;
      if (literals[at] !== TRUE) literals[kept++] = literals[at];
    }
    if (kept < 2) return kept === 0 ? TRUE : literals[0];
    return 2 * this.sink.add(literals, kept);
  }

  gate(type: number, count: number): void {
    if (type < Gate.xor) this.andOrOr(type >> 1, count);
    else this.xor(count);
    if (type & 1) {
      const { zero } = this;
      this.zero = this.one;
      this.one = zero;
    }
  }

  private andOrOr(controlling: number, count: number): void {
    const { pins, terms } = this;
    let isBinary = true;
    for (let pin = 0; pin < count; pin++) {
      terms[pin] = pins[2 * pin + 1 - controlling];
      if ((pins[2 * pin] ^ pins[2 * pin + 1]) !== 1) isBinary = false;
    }
    const passed = this.andOf(terms, count);
    let controlled = passed ^ 1;
    if (!isBinary) {
      for (let pin = 0; pin < count; pin++) terms[pin] = pins[2 * pin + controlling] ^ 1;
      controlled = this.andOf(terms, count) ^ 1;
    }
    this.zero = controlling ? passed : controlled;
    this.one = controlling ? controlled : passed;
  }

  private xor(count: number): void {
    const { pins } = this;
    let zero = count > 0 ? pins[0] : TRUE;
    let one = count > 0 ? pins[1] : FALSE;
    for (let pin = 1; pin < count; pin++) {
      const low = pins[2 * pin];
      const high = pins[2 * pin + 1];
      const odd = this.or(this.and(one, low), this.and(zero, high));
      const isBinary = (zero ^ one) === 1 && (low ^ high) === 1;
      zero = isBinary ? odd ^ 1 : this.or(this.and(zero, low), this.and(one, high));
      one = odd;
    }
    this.zero = zero;
    this.one = one;
  }
}

export function widestGate({ size, faninStart }: Graph): number {
  let widest = 0;
  for (let node = 0; node < size; node++) widest = Math.max(widest, faninStart[node + 1] - faninStart[node]);
  return widest;
}

/** The good circuit. Rail v of node n is `rails[2n + v]`. The graph's first nodes are the cells. */
export function translate(graph: Graph, cells: number): { network: AndNetwork; rails: Int32Array } {
  const { size, types, faninStart, fanin } = graph;
  const network = new AndNetwork(cells);
  const builder = new RailBuilder(network, widestGate(graph));
  const rails = new Int32Array(2 * size).fill(FALSE);
  for (let bit = 0; bit < 2 * cells; bit++) rails[bit] = literalOfBit(bit);
  for (let node = cells; node < size; node++) {
    if (types[node] >= Gate.source) continue;
    const count = faninStart[node + 1] - faninStart[node];
    for (let rail = 0; rail < 2 * count; rail++) {
      builder.pins[rail] = rails[2 * fanin[faninStart[node] + (rail >> 1)] + (rail & 1)];
    }
    builder.gate(types[node], count);
    rails[2 * node] = builder.zero;
    rails[2 * node + 1] = builder.one;
  }
  network.fixedSize = network.size;
  return { network, rails };
}
