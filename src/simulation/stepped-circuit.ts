/**
 * A circuit that is taken through time, one change of its inputs after the other, in three-valued logic. Every
 * flip-flop and latch keeps its value from step to step, so nothing is assumed of chains, clocks or resets.
 */
import type { Circuit, Graph } from './circuit.js';
import type { Level } from './implications.js';
import { createRails, evaluate, type Rails } from './rails.js';
import { evaluateStuck, type StuckAt } from './stuck-at.js';
import { Unroller } from './unroll.js';

/** Its sources are the flip-flops, the latches, the inputs before the step, and the inputs after it. */
interface Step {
  graph: Graph;
  origin: Int32Array;
  /** The flip-flops and the latches after the step, and then the outputs before it. */
  ends: Int32Array;
  rails: Rails;
}

export class SteppedCircuit {
  /** Two rails for each flip-flop and then each latch. The lanes are chips that get the same inputs. */
  readonly state: Rails;
  /** Two rails for each output, as it was before the last pulse. */
  readonly outputs: Rails;
  /** Nodes evaluated so far. */
  work = 0;
  private readonly stored: number;
  private readonly changing: Step;
  private readonly pulsing = new Map<string, Step>();
  /** By input: 0, 1, or anything else for unknown. */
  private levels: Uint8Array = new Uint8Array(0);
  private fault: StuckAt | undefined;

  constructor(private readonly circuit: Circuit) {
    const { flipFlops, latches, inputs, outputs } = circuit;
    this.stored = flipFlops.length + latches.length;
    this.state = new Int32Array(2 * this.stored);
    this.outputs = new Int32Array(2 * outputs.length);
    this.changing = this.unroll((unroller, before) => {
      const after = before.map((source) => source + inputs.length);
      // The inputs move in no certain order, so all that differ are unknown on the way, and an edge races with them.
      const racing = new Set(flipFlops);
      unroller.change(
        before.map((source, input) => unroller.between(source, after[input])),
        racing,
      );
      unroller.change(after, racing);
    });
  }

  /** All storage is unknown. */
  restart(levels: Uint8Array, fault: StuckAt | undefined): void {
    this.state.fill(0);
    [this.levels, this.fault] = [levels, fault];
  }

  change(levels: Uint8Array): void {
    this.take(this.changing, levels);
  }

  /** The clocks leave their levels together, and come back. */
  pulse(clocks: readonly number[]): void {
    const rests = new Map(clocks.map((input) => [input, this.levels[input] as Level]));
    const key = [...rests].join();
    const step = this.pulsing.get(key) ?? this.unrollPulse(rests);
    this.pulsing.set(key, step);
    this.take(step, this.levels);
    copyRails(step.rails, step.ends.subarray(this.stored), this.outputs);
  }

  private unrollPulse(rests: ReadonlyMap<number, Level>): Step {
    const levelsAt = (unroller: Unroller, sources: number[], pulse: Level): number[] =>
      sources.map((source, input) =>
        rests.has(input) ? ([unroller.zero, unroller.one][(rests.get(input) as Level) ^ pulse] ?? source) : source,
      );
    return this.unroll(
      (unroller, resting) => {
        unroller.clockEdge(levelsAt(unroller, resting, 1));
        unroller.clockEdge(resting);
      },
      (unroller, sources) => levelsAt(unroller, sources, 0),
    );
  }

  private unroll(
    move: (unroller: Unroller, levels: number[]) => void,
    startingLevels = (_: Unroller, sources: number[]): number[] => sources,
  ): Step {
    const { circuit, stored } = this;
    const { flipFlops, latches, inputs, outputs } = circuit;
    const unroller = new Unroller(circuit, stored + 2 * inputs.length);
    const levels = startingLevels(
      unroller,
      inputs.map((_, input) => stored + input),
    );
    unroller.start(levels, [...flipFlops.keys()], new Map(latches.map((latch, at) => [latch, flipFlops.length + at])));
    const before = unroller.snapshot;
    move(unroller, levels);
    const { graph, origin, ends } = unroller.finish([
      ...flipFlops.map((flop) => unroller.held(flop)),
      ...latches.map(({ value }) => unroller.snapshot[value]),
      ...outputs.map(({ node }) => before[node]),
    ]);
    return { graph, origin, ends, rails: createRails(graph) };
  }

  private take({ graph, origin, ends, rails }: Step, levels: Uint8Array): void {
    const { fault } = this;
    rails.set(this.state);
    let rail = this.state.length;
    for (const level of [...this.levels, ...levels]) {
      rails[rail++] = level === 0 ? -1 : 0;
      rails[rail++] = level === 1 ? -1 : 0;
    }
    for (let node = 0; node < graph.size; node++) {
      if (origin[node] === fault?.node) evaluateStuck(graph, rails, node, fault);
      else evaluate(graph, rails, node);
    }
    copyRails(rails, ends.subarray(0, this.stored), this.state);
    this.levels = levels;
    this.work += graph.size;
  }
}

function copyRails(from: Rails, nodes: Int32Array, to: Rails): void {
  for (let at = 0; at < nodes.length; at++) {
    to[2 * at] = from[2 * nodes[at]];
    to[2 * at + 1] = from[2 * nodes[at] + 1];
  }
}
