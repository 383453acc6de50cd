/**
 * What follows in a graph from the sources that have been given values. All other sources are unknown, so whatever is
 * found holds for every value that they may have.
 */
import type { Fanout, Graph } from './circuit.js';
import { faninOf, findFanout, Gate } from './circuit.js';

export type Level = 0 | 1;
const UNKNOWN = 2;

/** Deeper logic than this between an input and a control pin is taken as out of the input's reach. */
const MAX_JUSTIFY_DEPTH = 500;

/** A shift is traced under several sets of levels, on one graph. */
const fanouts = new WeakMap<Graph, Fanout>();

export class Implications {
  private readonly values: Uint8Array;
  private readonly fanout: Fanout;
  /** The nodes that have become known, in order. */
  private readonly trail: number[] = [];
  /** Twice the node, plus the level that it could not be given. */
  private readonly unjustifiable = new Set<number>();

  constructor(private readonly graph: Graph) {
    this.values = new Uint8Array(graph.size).fill(UNKNOWN);
    this.fanout = fanouts.get(graph) ?? findFanout(graph);
    fanouts.set(graph, this.fanout);
    for (let node = 0; node < graph.size; node++) this.values[node] = this.evaluate(node);
  }

  levelOf(node: number): Level | undefined {
    return this.values[node] === UNKNOWN ? undefined : (this.values[node] as Level);
  }

  /** Gives a source a level for good, and gives the nodes that this makes known. */
  assign(source: number, level: Level): number[] {
    const { values, trail, fanout } = this;
    const first = trail.length;
    values[source] = level;
    trail.push(source);
    for (let next = first; next < trail.length; next++) {
      const node = trail[next];
      for (let edge = fanout.start[node]; edge < fanout.start[node + 1]; edge++) {
        const reader = fanout.nodes[edge];
        if (values[reader] !== UNKNOWN) continue;
        values[reader] = this.evaluate(reader);
        if (values[reader] !== UNKNOWN) trail.push(reader);
      }
    }
    return trail.slice(first);
  }

  /** Gives a source a level only while `look` runs. */
  suppose(source: number, level: Level, look: (known: number[]) => void): void {
    const mark = this.trail.length;
    look(this.assign(source, level));
    this.undoTo(mark);
  }

  /** Tries to bring a node to a level by assigning sources that `isFree`. A failure leaves all as it was. */
  justify(node: number, level: Level, isFree: (source: number) => boolean, depth = 0): boolean {
    if (this.values[node] !== UNKNOWN) return this.values[node] === level;
    if (depth > MAX_JUSTIFY_DEPTH || this.unjustifiable.has(2 * node + level)) return false;
    const type = this.graph.types[node];
    const mark = this.trail.length;
    const reach = (input: number, wanted: number): boolean => this.justify(input, wanted as Level, isFree, depth + 1);
    const inputs = faninOf(this.graph, node);
    const uninverted = level ^ (type & 1);
    if (type >= Gate.source) {
      if (type === Gate.source && isFree(node)) this.assign(node, level);
    } else if (type >= Gate.xor) {
      const others = inputs.subarray(1);
      const areKnown = others.every((input) => reach(input, 0) || reach(input, 1));
      const parity = others.reduce((sum, input) => sum ^ this.values[input], 0);
      if (areKnown) reach(inputs[0], uninverted ^ parity);
    } else if (uninverted === controllingLevel(type)) {
      inputs.some((input) => reach(input, uninverted));
    } else {
      inputs.every((input) => reach(input, uninverted));
    }
    if (this.levelOf(node) === level) return true;
    this.undoTo(mark);
    this.unjustifiable.add(2 * node + level);
    return false;
  }

  /**
   * Finds sources that suffice for a known node's level, and assigns them in `accepted`, which is of the same graph.
   * What is known there already needs no more. It does not look behind the nodes in `seen`.
   */
  explain(node: number, seen: Set<number>, accepted: Implications, found: (source: number) => void): void {
    const { graph, values } = this;
    const waiting = [node];
    for (let at = waiting.pop(); at !== undefined; at = waiting.pop()) {
      if (seen.has(at) || accepted.values[at] !== UNKNOWN) continue;
      seen.add(at);
      const type = graph.types[at];
      if (type === Gate.source) {
        accepted.assign(at, values[at] as Level);
        found(at);
      }
      const inputs = faninOf(graph, at);
      const controlling =
        type < Gate.xor ? inputs.find((input) => values[input] === controllingLevel(type)) : undefined;
      if (controlling === undefined) for (const input of inputs) waiting.push(input);
      else waiting.push(controlling);
    }
  }

  private undoTo(mark: number): void {
    while (this.trail.length > mark) this.values[this.trail.pop() as number] = UNKNOWN;
  }

  private evaluate(node: number): number {
    const { types, faninStart, fanin } = this.graph;
    const type = types[node];
    if (type >= Gate.source) return UNKNOWN;
    const controlling = type < Gate.xor ? controllingLevel(type) : undefined;
    let hasUnknown = false;
    let parity = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const value = this.values[fanin[edge]];
      if (value === controlling) return controlling ^ (type & 1);
      if (value === UNKNOWN) hasUnknown = true;
      else parity ^= value;
    }
    if (hasUnknown) return UNKNOWN;
    return (controlling === undefined ? parity : controlling ^ 1) ^ (type & 1);
  }
}

/** The level at one input of an AND or an OR that decides its output. */
function controllingLevel(type: number): Level {
  return type < Gate.or ? 0 : 1;
}
