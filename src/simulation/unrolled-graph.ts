/** The graph that unrolling builds: gates of its own, and copies of the circuit's, which are shared where they can be. */
import { IntList } from '../base/int-list.js';
import { firstAbove } from '../base/sorted.js';
import { Gate, type GateType, type Graph, markSupport } from './circuit.js';

/** How many of a gate's latest copies are tried for sharing: enough to reach across a cycle. */
const LOOK_BACK = 6;
/** Room is made at first for the copies that one capture cycle takes. What stays unused costs only addresses. */
const COPIES_EXPECTED = 3;

interface Unrolled {
  /** The first nodes are the cube's cells. */
  graph: Graph;
  /** The node of the circuit that each node copies, or -1. A fault is in every copy. */
  origin: Int32Array;
  timeFrames: Int32Array;
  ends: Int32Array;
  transitions?: Transitions;
}

/**
 * By node of the circuit: its copy just before the launch, and the one that the capture reads. Both are -1 where the
 * line cannot change in between, or where nothing observes that.
 */
export interface Transitions {
  readonly before: Readonly<Int32Array>;
  readonly after: Readonly<Int32Array>;
}

export class UnrolledGraph {
  readonly zero: number;
  readonly one: number;
  readonly unknown: number;
  private readonly types: IntList;
  private readonly faninStart: IntList;
  private readonly fanin: IntList;
  private readonly origin: IntList;
  private readonly earlierCopy: IntList;
  private readonly latestCopy: Int32Array;
  /** The first node of each time frame but the first. */
  private readonly frameStarts: number[] = [];

  constructor(
    private readonly original: Graph,
    private readonly cells: number,
  ) {
    const nodes = cells + COPIES_EXPECTED * original.size;
    this.types = new IntList(nodes);
    this.faninStart = new IntList(nodes);
    this.origin = new IntList(nodes);
    this.earlierCopy = new IntList(nodes);
    this.fanin = new IntList(COPIES_EXPECTED * (cells + original.fanin.length));
    this.faninStart.push(0);
    for (let cell = 0; cell < cells; cell++) this.gate(Gate.source);
    this.zero = this.gate(Gate.zero);
    this.one = this.gate(Gate.one);
    this.unknown = this.gate(Gate.unknown);
    this.latestCopy = new Int32Array(original.size).fill(-1);
  }

  gate(type: GateType, inputs: readonly number[] = []): number {
    for (const input of inputs) this.fanin.push(input);
    return this.endNode(type, -1, -1);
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

  /** `value` while `doubt` is 0, and unknown while that is. */
  inDoubt(value: number, doubt = this.zero): number {
    return doubt === this.zero ? value : this.gate(Gate.xor, [value, doubt]);
  }

  /** A capture begins: the nodes that are made from now on belong to the next time frame. */
  nextTimeFrame(): void {
    this.frameStarts.push(this.types.length);
  }

  /** Later copies share none of the earlier ones but these, which are by node of the circuit. */
  shareOnly(copies: Int32Array): void {
    this.latestCopy.set(copies);
    for (const copy of copies) this.earlierCopy.items[copy] = -1;
  }

  /** Keeps the cells, what `ends` depend on, and what tells whether those lines have made a transition. */
  finish(ends: readonly number[], launch?: Transitions): Unrolled {
    const whole = { size: this.types.length, faninStart: this.faninStart.view(), fanin: this.fanin.view() };
    const feedsEnds = markSupport(whole, ends).fill(1, 0, this.cells);
    const changes = (node: number): boolean =>
      launch !== undefined && launch.before[node] !== launch.after[node] && feedsEnds[launch.after[node]] === 1;
    const needed = launch
      ? markSupport(whole, [...ends, ...launch.before.filter((_, node) => changes(node))]).fill(1, 0, this.cells)
      : feedsEnds;
    const renumbered = new Int32Array(whole.size);
    const kept = new IntList(whole.size);
    for (let node = 0; node < whole.size; node++) {
      if (needed[node]) renumbered[node] = kept.push(node);
    }
    const nodes = kept.view();
    const timeFrames = new Int32Array(nodes.length);
    const firstKept = this.frameStarts.map((start) => firstAbove(nodes, start - 1));
    for (const [earlier, first] of firstKept.entries()) timeFrames.fill(earlier + 1, first, firstKept[earlier + 1]);
    const changing = (copies: Readonly<Int32Array>): Int32Array =>
      copies.map((copy, node) => (changes(node) ? renumbered[copy] : -1));
    return {
      graph: this.subgraph(nodes, renumbered),
      origin: nodes.map((node) => (feedsEnds[node] ? this.origin.items[node] : -1)),
      transitions: launch && { before: changing(launch.before), after: changing(launch.after) },
      timeFrames,
      ends: gather(renumbered, ends),
    };
  }

  /** The copy of a node of the circuit that reads the nodes in `snapshot`. That of a source is a buffer from `sources`. */
  protected copy(node: number, snapshot: Int32Array, sources: Int32Array): number {
    const { original, fanin } = this;
    const isSource = original.types[node] === Gate.source;
    // The inputs are written down first, and taken back if a copy has them already.
    const first = fanin.length;
    if (isSource) fanin.push(sources[node]);
    for (let edge = original.faninStart[node]; edge < original.faninStart[node + 1]; edge++) {
      fanin.push(snapshot[original.fanin[edge]]);
    }
    const latest = this.latestCopy[node];
    for (let copy = latest, tried = 0; copy >= 0 && tried < LOOK_BACK; copy = this.earlierCopy.items[copy], tried++) {
      if (!this.readsLastInputs(copy, first)) continue;
      fanin.length = first;
      return copy;
    }
    this.latestCopy[node] = this.endNode(isSource ? Gate.and : original.types[node], node, latest);
    return this.latestCopy[node];
  }

  /** Whether the node's inputs are those in `fanin` from `first` on. */
  private readsLastInputs(node: number, first: number): boolean {
    const { items, length } = this.fanin;
    for (let edge = this.faninStart.items[node], last = first; last < length; edge++, last++) {
      if (items[edge] !== items[last]) return false;
    }
    return true;
  }

  /** Makes a node of the inputs that were added to `fanin` since the last one. */
  private endNode(type: number, origin: number, earlierCopy: number): number {
    this.faninStart.push(this.fanin.length);
    this.origin.push(origin);
    this.earlierCopy.push(earlierCopy);
    return this.types.push(type);
  }

  private subgraph(nodes: Int32Array, renumbered: Int32Array): Graph {
    const [starts, inputs] = [this.faninStart.items, this.fanin.items];
    const size = nodes.length;
    const types = new Uint8Array(size);
    const faninStart = new Int32Array(size + 1);
    const fanin = new Int32Array(inputs.length);
    let edges = 0;
    for (let at = 0; at < size; at++) {
      const node = nodes[at];
      types[at] = this.types.items[node];
      for (let edge = starts[node]; edge < starts[node + 1]; edge++) fanin[edges++] = renumbered[inputs[edge]];
      faninStart[at + 1] = edges;
    }
    return { size, types, faninStart, fanin: fanin.slice(0, edges) };
  }
}

function gather(column: Int32Array, rows: ArrayLike<number>): Int32Array {
  const values = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column[rows[at]];
  return values;
}
