/** The graph that unrolling builds: gates of its own, and copies of the circuit's, which are shared where they can be. */
import { Gate, type GateType, type Graph, markSupport, packGraph } from './circuit.js';

/** How many of a gate's latest copies are tried for sharing: enough to reach across a cycle. */
const LOOK_BACK = 6;

interface Unrolled {
  /** The first nodes are the cube's cells. */
  graph: Graph;
  /** The node of the circuit that each node copies, or -1. A fault is in every copy. */
  origin: Int32Array;
  timeFrames: Int32Array;
  ends: Int32Array;
}

export class UnrolledGraph {
  readonly zero: number;
  readonly one: number;
  readonly unknown: number;
  private readonly types: number[] = [];
  private readonly faninStart = [0];
  private readonly fanin: number[] = [];
  private readonly origin: number[] = [];
  private readonly timeFrames: number[] = [];
  private readonly earlierCopy: number[] = [];
  private readonly latestCopy: Int32Array;
  private timeFrame = 0;

  constructor(
    circuitSize: number,
    private readonly cells: number,
  ) {
    for (let cell = 0; cell < cells; cell++) this.gate(Gate.source);
    this.zero = this.gate(Gate.zero);
    this.one = this.gate(Gate.one);
    this.unknown = this.gate(Gate.unknown);
    this.latestCopy = new Int32Array(circuitSize).fill(-1);
  }

  gate(type: GateType, inputs: readonly number[] = [], origin = -1): number {
    for (const input of inputs) this.fanin.push(input);
    this.faninStart.push(this.fanin.length);
    this.origin.push(origin);
    this.timeFrames.push(this.timeFrame);
    this.earlierCopy.push(origin < 0 ? -1 : this.latestCopy[origin]);
    return this.types.push(type) - 1;
  }

  not(input: number): number {
    if (input === this.zero || input === this.one) return input === this.zero ? this.one : this.zero;
    return this.gate(Gate.nand, [input]);
  }

  /** The third term keeps the output known when the select is unknown and the data agree. */
  choose(select: number, whenOne: number, whenZero: number): number {
    if (select === this.one || whenOne === whenZero) return whenOne;
    if (select === this.zero) return whenZero;
    const terms = [
      [select, whenOne],
      [this.not(select), whenZero],
      [whenOne, whenZero],
    ].map((inputs) => this.gate(Gate.and, inputs));
    return this.gate(Gate.or, terms);
  }

  /** A signal on its way from one value to another: unknown unless they agree. */
  between(from: number, to: number): number {
    return this.choose(this.unknown, from, to);
  }

  /** A capture begins: the nodes that are made from now on belong to the next time frame. */
  nextTimeFrame(): void {
    this.timeFrame++;
  }

  /** Keeps the cells and what `ends` depend on. */
  finish(ends: readonly number[]): Unrolled {
    const { types, faninStart, fanin } = this;
    const whole = {
      size: types.length,
      types: Uint8Array.from(types),
      faninStart: Int32Array.from(faninStart),
      fanin: Int32Array.from(fanin),
    };
    const needed = markSupport(whole, ends).fill(1, 0, this.cells);
    const kept: number[] = [];
    const renumbered = new Int32Array(whole.size);
    for (let node = 0; node < whole.size; node++) {
      if (!needed[node]) continue;
      renumbered[node] = kept.length;
      kept.push(node);
    }
    return {
      graph: packGraph(
        kept.map((node) => types[node]),
        (at) => fanin.slice(faninStart[kept[at]], faninStart[kept[at] + 1]).map((input) => renumbered[input]),
      ),
      origin: Int32Array.from(kept, (node) => this.origin[node]),
      timeFrames: Int32Array.from(kept, (node) => this.timeFrames[node]),
      ends: Int32Array.from(ends, (node) => renumbered[node]),
    };
  }

  protected copy(node: number, type: GateType, inputs: number[]): number {
    let copy = this.latestCopy[node];
    for (let tried = 0; copy >= 0 && tried < LOOK_BACK; tried++, copy = this.earlierCopy[copy]) {
      const start = this.faninStart[copy];
      if (inputs.every((input, pin) => this.fanin[start + pin] === input)) return copy;
    }
    this.latestCopy[node] = this.gate(type, inputs, node);
    return this.latestCopy[node];
  }
}
