/** A netlist, flattened to AND, OR and XOR gates between inputs and storage. */
import type { SourceLocation } from '../base/errors.js';

/** The low bit inverts the output. A buffer is an AND of one input, and the constants are gates of none. */
export const Gate = {
  and: 0,
  nand: 1,
  or: 2,
  nor: 3,
  xor: 4,
  xnor: 5,
  source: 6,
  unknown: 7,
  one: 0,
  zero: 2,
} as const;
export type GateType = (typeof Gate)[keyof typeof Gate];

/**
 * Every node comes after the nodes that it reads: `fanin[faninStart[n]]` up to `fanin[faninStart[n + 1] - 1]`.
 * Nothing writes to a graph once it is made, not even for a moment, so threads can share one.
 */
export interface Graph {
  readonly size: number;
  readonly types: Readonly<Uint8Array>;
  readonly faninStart: Readonly<Int32Array>;
  readonly fanin: Readonly<Int32Array>;
}

export interface TopPort {
  name: string;
  node: number;
}

export interface InputPort extends TopPort {
  /** The level of a port that powers the cells. */
  supply?: 0 | 1;
}

/** `next` and `value` include the asynchronous set and clear. */
export interface FlipFlop {
  /** The instance's path, or in a netlist without cells the net that it drives. */
  name: string;
  /** The source node that holds what was last clocked in. */
  state: number;
  value: number;
  next: number;
  /** Captures when this rises. Absent in netlists that name no clock: it captures once a cycle. */
  clock?: number;
  /** Its asynchronous sets and clears, active high. */
  asynchronous: readonly number[];
  /** Active high. */
  scanEnable?: number;
  scanIn?: number;
}

/** Open while `enable` is 1. A clock gate is a latch and a gate. */
export interface Latch {
  name: string;
  /** The source node that holds what `value` was before the last change of the inputs. */
  state: number;
  enable: number;
  data: number;
  /** `data` or `state`. */
  passed: number;
  /** `passed`, with the asynchronous set and clear. */
  value: number;
  /** Active high. */
  asynchronous: readonly number[];
}

/** Where a loop is cut: the source node `source` stands for `from`, which comes later in the graph. */
export interface Cut {
  source: number;
  from: number;
  /** It is a set or a clear, active high. */
  isAsynchronous: boolean;
}

/** An instance of a library cell, with the node on each pin that is connected. */
export interface PlacedCell {
  path: string;
  type: string;
  inputs: Map<string, number>;
  outputs: Map<string, number>;
  /** Places in the circuit's lists. */
  flipFlops: number[];
  latches: number[];
}

/** In place of a step: the node has its settled value in time. */
export const SETTLED = -1;

/** The logic that may still be switching at a capture at speed. Flip-flops are given by their places. */
export interface LatePaths {
  /** From launch to capture, in ns. Absent: that of the working clock. */
  period?: number;
  /**
   * Each is a node, an earlier step for each of its inputs, and then any steps without which it is unknown. A source
   * that is followed by anything is always unknown.
   */
  steps: number[][];
  /** Each is a flip-flop, the step of its data, and those of the lines that gate its clock. */
  flipFlops: number[][];
  /** Each is a flip-flop, and the steps of lines that may set, clear or clock it just after the capture. */
  races: number[][];
  /** Each is an output's node and its step. */
  outputs: number[][];
  /** The flip-flops that capture on another edge than the one that launches. */
  offEdge: number[];
  /** What all this takes for granted. */
  notes: string[];
}

export interface Circuit {
  /** The top module. */
  name: string;
  location: SourceLocation;
  graph: Graph;
  inputs: InputPort[];
  outputs: TopPort[];
  /** In file order. */
  flipFlops: FlipFlop[];
  latches: Latch[];
  cuts: Cut[];
  /** For each bus with several drivers, a node that is 1 while they fight. */
  contentions: TopPort[];
  /** Whether some part is not simulated. */
  hasBlackBoxes: boolean;
  /** The name of each node that is a net. The nodes inside a cell have none. */
  netNames: (string | undefined)[];
  /** The design's modules, the top one first, and for each node the one that its gate is written in. */
  modules: { names: string[]; ofNode: Readonly<Int32Array> };
  /** Every name of every net. */
  readonly nets: Map<string, number>;
  /** What the user should be told about how the netlist was read. */
  notes: string[];
  /** Only with a capture period or constraints. */
  late?: LatePaths;
}

/** Whether one vector can leave anything behind for the next. */
export function carriesState({ flipFlops, latches, cuts, hasBlackBoxes }: Circuit): boolean {
  return hasBlackBoxes || flipFlops.length + latches.length + cuts.length > 0;
}

export function faninOf(graph: Graph, node: number): Readonly<Int32Array> {
  return graph.fanin.subarray(graph.faninStart[node], graph.faninStart[node + 1]);
}

/** From each node's type and inputs, already in order. */
export function packGraph(types: ArrayLike<number>, inputsOf: (node: number) => readonly number[]): Graph {
  const faninStart = new Int32Array(types.length + 1);
  const fanin: number[] = [];
  for (let node = 0; node < types.length; node++) {
    for (const input of inputsOf(node)) fanin.push(input);
    faninStart[node + 1] = fanin.length;
  }
  return { size: types.length, types: Uint8Array.from(types), faninStart, fanin: Int32Array.from(fanin) };
}

/** The readers of node n are `nodes[start[n]]` up to `nodes[start[n + 1] - 1]`, once for each pin, in rising order. */
export interface Fanout {
  readonly start: Readonly<Int32Array>;
  readonly nodes: Readonly<Int32Array>;
}

/** `count` is the number of things that the gates can read, where those are not the nodes themselves. */
export function findFanout({ size, faninStart, fanin }: Omit<Graph, 'types'>, count = size): Fanout {
  const start = new Int32Array(count + 1);
  for (let edge = 0; edge < fanin.length; edge++) start[fanin[edge] + 1]++;
  for (let node = 0; node < count; node++) start[node + 1] += start[node];
  const free = start.slice();
  const nodes = new Int32Array(fanin.length);
  for (let node = 0; node < size; node++) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) nodes[free[fanin[edge]]++] = node;
  }
  return { start, nodes };
}

/** Sets `marked` for every node that depends on one that has it set. */
export function markDependents({ size, faninStart, fanin }: Graph, marked: Uint8Array): void {
  for (let node = 0; node < size; node++) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) marked[node] |= marked[fanin[edge]];
  }
}

/** 1 for the nodes that `ends` depend on, themselves included, without looking behind `stops`. */
export function markSupport(
  { size, faninStart, fanin }: Omit<Graph, 'types'>,
  ends: Iterable<number>,
  stops?: Set<number>,
): Uint8Array {
  const marked = new Uint8Array(size);
  for (const end of ends) marked[end] = 1;
  for (let node = size - 1; node >= 0; node--) {
    if (!marked[node] || stops?.has(node)) continue;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) marked[fanin[edge]] = 1;
  }
  return marked;
}
