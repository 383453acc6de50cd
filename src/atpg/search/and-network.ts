/**
 * A circuit as AND gates with inverted inputs, for the search. Variable 0 is the constant 0, variable c + 1 is cell c,
 * and the others are gates. A literal is twice its variable, plus 1 if it is inverted.
 */

export const FALSE = 0;
export const TRUE = 1;

/** Sums over reconverging paths grow without bound. */
const MAX_COST = 1e30;

/** A bit of a cube is 2 × cell + value. */
export const literalOfBit = (bit: number): number => (bit + 2) ^ 1;
export const bitOfLiteral = (literal: number): number => (literal ^ 1) - 2;

export function grown<T extends Uint8Array | Int32Array | Float32Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}

export class AndNetwork {
  size: number;
  /** The variables from here on are a search's temporary gates. */
  fixedSize = 0;
  /** The work done on the network so far, in about one visit to a pin. Searches keep to their budgets by it. */
  steps = 0;
  /** The inputs of gate g are `inputs[starts[g]]` up to `inputs[starts[g + 1] - 1]`. */
  starts: Int32Array;
  inputs = new Int32Array(1024);
  /** By literal: about how many cells must be set to make it true. This is SCOAP's controllability. */
  costs: Float32Array;

  constructor(readonly cells: number) {
    this.size = cells + 1;
    this.starts = new Int32Array(2 * this.size + 2);
    this.costs = new Float32Array(2 * this.starts.length).fill(1);
    this.costs.set([MAX_COST, 0]);
  }

  /** Gives the new gate's variable. */
  add(literals: Int32Array, count: number): number {
    const gate = this.size++;
    if (this.size >= this.starts.length) {
      this.starts = grown(this.starts, 2 * this.size);
      this.costs = grown(this.costs, 4 * this.size);
    }
    const start = this.starts[gate];
    if (start + count > this.inputs.length) this.inputs = grown(this.inputs, 2 * (start + count));
    const { inputs, costs } = this;
    let all = 0;
    let any = MAX_COST;
    for (let at = 0; at < count; at++) {
      const literal = literals[at];
      inputs[start + at] = literal;
      all += costs[literal];
      if (costs[literal ^ 1] < any) any = costs[literal ^ 1];
    }
    this.starts[gate + 1] = start + count;
    costs[2 * gate] = Math.min(all, MAX_COST);
    costs[2 * gate + 1] = any;
    return gate;
  }
}
