/** Finds, on one unrolled shift clock, the levels that let flip-flops shift and the bit that each then takes. */
import { Implications, type Level } from '../implications.js';
import type { ShiftClock } from './shift-clock.js';
import type { ShiftConditions } from './shift-conditions.js';
import type { HeldInput, Obstacle, TracedCell } from './trace-shift.js';

export class ShiftTracer {
  readonly cells: TracedCell[];
  readonly held = new Map<number, HeldInput>();
  readonly implications: Implications;
  /** What follows from the `held` inputs alone. */
  private readonly ensured: Implications;

  constructor(
    readonly clock: ShiftClock,
    readonly conditions: ShiftConditions,
  ) {
    this.implications = new Implications(clock.graph);
    this.ensured = new Implications(clock.graph);
    this.cells = clock.flops.map(({ flop }) => ({ flop, shownAt: [], obstacles: [], isLate: false }));
    for (const [input, level] of conditions.levels) this.implications.assign(clock.firstInput + input, level);
  }

  /** Whether a source is an input that the hardware could hold. */
  isFree(source: number): boolean {
    return source >= this.clock.firstInput && !this.conditions.scanIns.has(source - this.clock.firstInput);
  }

  /** The source node that a flip-flop follows. That of a flip-flop is its place. */
  sourceNodeOf(index: number): number | undefined {
    const source = this.cells[index]?.source;
    return source && (source.kind === 'flop' ? source.index : this.clock.firstInput + source.index);
  }

  /** Sets the unstated inputs so that the `loaded` flip-flops are scan-enabled, left alone and clocked, if they can be. */
  clearObstacles(loaded: number[]): void {
    const { clock, implications } = this;
    const isFree = (source: number): boolean => this.isFree(source);
    const goals: [Obstacle, 'scanEnable' | 'overridden' | 'clocked', Level][] = [
      ['scanEnable', 'scanEnable', 1],
      ['asynchronous', 'overridden', 0],
      ['clock', 'clocked', 1],
    ];
    const seen = new Set<number>();
    for (const [obstacle, pin, level] of goals) {
      for (const index of loaded) {
        const node = clock.flops[index][pin];
        if (node === undefined) continue;
        if (implications.justify(node, level, isFree)) this.holdInputsOf(node, seen, obstacle, index);
        else this.cells[index].obstacles.push(obstacle);
      }
    }
    for (const index of loaded) {
      this.cells[index].isLate = implications.levelOf(clock.flops[index].clockedLate) === 1;
      this.cells[index].restingClock = implications.levelOf(clock.flops[index].restingClock);
    }
  }

  /** Gives each source a 0 and then a 1, and sees which flip-flops and outputs follow it. */
  followLinks(): void {
    const { clock, implications, cells } = this;
    for (const cell of cells) Object.assign(cell, { source: undefined, shownAt: [] });
    const takers = groupByNode(clock.flops.map(({ after }) => after));
    const showers = groupByNode(clock.outputs);
    for (let source = 0; source < clock.sources; source++) {
      if (implications.levelOf(source) !== undefined) continue;
      const atZero = new Map<number, Level | undefined>();
      implications.suppose(source, 0, (known) => {
        for (const node of known)
          if (takers.has(node) || showers.has(node)) atZero.set(node, implications.levelOf(node));
      });
      if (atZero.size === 0) continue;
      const followers: number[] = [];
      implications.suppose(source, 1, () => {
        for (const [node, level] of atZero) if (implications.levelOf(node) === (level ? 0 : 1)) followers.push(node);
      });
      const isFlop = source < clock.firstInput;
      for (const node of followers) {
        const inverted = atZero.get(node) === 1;
        for (const output of isFlop ? (showers.get(node) ?? []) : []) cells[source].shownAt.push({ output, inverted });
        for (const taker of takers.get(node) ?? []) {
          if (taker === source) continue;
          const index = isFlop ? source : source - clock.firstInput;
          cells[taker].source = { kind: isFlop ? 'flop' : 'input', index, inverted };
        }
      }
    }
  }

  /** Holds the inputs that the links of the `loaded` flip-flops need, and those that show the ends of their chains. */
  holdInputsOfPaths(loaded: number[]): void {
    const { flops, outputs } = this.clock;
    const feeding = new Set<number>();
    for (const index of loaded) {
      const source = this.sourceNodeOf(index);
      if (source === undefined) continue;
      feeding.add(source);
      this.holdInputsOfLink(source, flops[index].after, index);
    }
    for (const last of loaded.filter((index) => !feeding.has(index))) {
      for (const { output } of this.cells[last].shownAt) this.holdInputsOfLink(last, outputs[output], last);
    }
  }

  private holdInputsOfLink(source: number, node: number, flop: number): void {
    for (const level of [0, 1] as const) {
      this.implications.suppose(source, level, () => this.holdInputsOf(node, new Set([source]), 'scanEnable', flop));
    }
  }

  private holdInputsOf(node: number, seen: Set<number>, reason: Obstacle, index: number): void {
    this.implications.explain(node, seen, this.ensured, (source) => {
      const input = source - this.clock.firstInput;
      const level = this.implications.levelOf(source) as Level;
      this.held.set(input, { input, level, reason, flop: this.cells[index].flop });
    });
  }
}

function groupByNode(nodes: number[]): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const [index, node] of nodes.entries()) {
    const group = groups.get(node);
    if (group) group.push(index);
    else groups.set(node, [index]);
  }
  return groups;
}
