/** The unknown logic nearest to a node, which is small enough to try levels on: where a multiplexer would be. */
import { faninOf, Gate, type Graph } from '../circuit.js';
import type { Implications, Level } from '../implications.js';
import { traceBack } from '../trace-back.js';

/** Enough to look through a flip-flop's reset, two multiplexers and a latch, beside the logic on their other legs. */
const MAX_GATES = 600;
const MAX_SOURCES = 24;

/** Levels of sources. */
export type Trial = [number, Level][];

type Operand = { node: number; inverted: boolean } | Level;

export class NearCone {
  /** Nearest first. Buffers and inverters add no distance. */
  readonly sources: number[] = [];
  private readonly gates: { node: number; operands: Operand[] }[] = [];
  private readonly root: Operand;

  constructor(
    private readonly graph: Graph,
    known: Implications,
    root: number,
  ) {
    const found = new Set<number>();
    const operandOf = (node: number): Operand => {
      const operand = known.levelOf(node) ?? traceBack(graph, node);
      if (typeof operand !== 'number') found.add(operand.node);
      return operand;
    };
    this.root = operandOf(root);
    // The set grows while it is walked.
    for (const node of found) {
      if (graph.types[node] === Gate.source && this.sources.length < MAX_SOURCES) this.sources.push(node);
      if (graph.types[node] >= Gate.source || this.gates.length >= MAX_GATES) continue;
      this.gates.push({ node, operands: Array.from(faninOf(graph, node), operandOf) });
    }
    this.gates.sort((a, b) => a.node - b.node);
  }

  levelUnder(trial: Trial): Level | undefined {
    const levels = new Map<number, number | undefined>(trial);
    const levelOf = (operand: Operand): number | undefined => {
      if (typeof operand === 'number') return operand;
      const level = levels.get(operand.node);
      return level === undefined ? undefined : level ^ Number(operand.inverted);
    };
    for (const { node, operands } of this.gates) {
      const type = this.graph.types[node];
      const inputs = operands.map(levelOf);
      const controlling = type >> 1;
      if (type < Gate.xor && inputs.includes(controlling)) levels.set(node, controlling ^ (type & 1));
      else if (inputs.includes(undefined)) continue;
      else if (type < Gate.xor) levels.set(node, controlling ^ 1 ^ (type & 1));
      else levels.set(node, (inputs.filter(Boolean).length ^ type) & 1);
    }
    return levelOf(this.root) as Level | undefined;
  }

  /** The source that the node then copies or inverts, whatever the others are. */
  followedUnder(trial: Trial): number | undefined {
    if (this.levelUnder(trial) !== undefined) return undefined;
    return this.sources.find((source) => {
      if (trial.some(([tried]) => tried === source)) return false;
      const atZero = this.levelUnder([...trial, [source, 0]]);
      return atZero !== undefined && this.levelUnder([...trial, [source, 1]]) === 1 - atZero;
    });
  }
}
