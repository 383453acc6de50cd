/**
 * Makes a capture unknown in just those vectors in which a late path may still be switching. Beside the settled values
 * stands a second copy of the late logic, in three values: a late source is unknown there unless the launch leaves it as
 * it was. A known value in that copy holds whatever the late lines do, glitches included. `src/timing` plans the copy.
 */
import { ScanpackError } from '../base/errors.js';
import type { CycleSnapshots, Stimulus } from './capture-cycles.js';
import { type Circuit, type FlipFlop, faninOf, Gate, type GateType, type LatePaths, SETTLED } from './circuit.js';
import type { Doubts, Snapshot, Unroller } from './unroll.js';

/** A doubt is a node that is 0 while all is in time, and unknown otherwise. */
export class LateCaptures {
  /** By capture cycle: the doubts of outputs, by node of the circuit. */
  private readonly outputDoubts: Map<number, number>[] = [];
  /** By cycle: 1 if it is the vector's capture and follows a launch. */
  private readonly atSpeed: number[];
  /** Where a value can be anything at any time. */
  private readonly untimed: Set<number>;

  /** With `endsTogether`, the last cycle is the capture of every vector. */
  constructor(
    private readonly unroller: Unroller,
    private readonly circuit: Circuit,
    private readonly paths: LatePaths,
    stimuli: Stimulus[],
    endsTogether: boolean,
  ) {
    const { zero } = unroller;
    this.atSpeed = stimuli.map(({ ticks }, cycle) => {
      if (cycle === 0 || (endsTogether && cycle < stimuli.length - 1)) return zero;
      const hasBoth = this.and(ticks, stimuli[cycle - 1].ticks);
      return this.and(hasBoth, unroller.not(stimuli[cycle + 1]?.ticks ?? zero));
    });
    this.untimed = new Set([
      ...circuit.latches.map(({ passed }) => passed),
      ...circuit.cuts.map(({ source }) => source),
    ]);
    this.checkRestingLevels(stimuli);
  }

  /** What is in doubt at the pulse of a cycle, which starts from `settled`. */
  doubtsAt(cycle: number, settled: Snapshot, launch: CycleSnapshots | undefined): Map<FlipFlop, Doubts> {
    const { unroller, paths, atSpeed } = this;
    const { flipFlops } = this.circuit;
    const doubts = new Map<FlipFlop, Doubts>();
    if (launch && atSpeed[cycle] !== unroller.zero) {
      const values = this.valuesInTime(launch, settled);
      const doubtOf = (steps: number[]): number =>
        this.and(atSpeed[cycle], this.any(steps.map((step) => this.doubtOf(values[step]))));
      for (const [flop, data, ...gating] of paths.flipFlops) {
        doubts.set(flipFlops[flop], { data: doubtOf([data]), clock: doubtOf(gating) });
      }
      for (const [flop, ...lines] of paths.races) {
        doubts.set(flipFlops[flop], { ...doubts.get(flipFlops[flop]), state: doubtOf(lines) });
      }
      this.outputDoubts[cycle] = new Map(paths.outputs.map(([node, step]) => [node, doubtOf([step])]));
    }
    if (paths.offEdge.length === 0) return doubts;
    const doubt = this.and(unroller.unknown, this.any(atSpeed.slice(cycle, cycle + 2)));
    for (const flop of paths.offEdge) doubts.set(flipFlops[flop], { data: doubt, clock: doubt });
    return doubts;
  }

  /** An output's `value`, as it is sampled just before the pulse of a cycle. */
  sampled(cycle: number, node: number, value: number): number {
    return this.unroller.inDoubt(value, this.outputDoubts[cycle]?.get(node));
  }

  /** By step. `undefined` where that is the settled value, since nothing late changes in any vector. */
  private valuesInTime(launch: CycleSnapshots, settled: Snapshot): (number | undefined)[] {
    const { unroller, untimed } = this;
    const { graph, netNames } = this.circuit;
    const values: (number | undefined)[] = [];
    const inputs = new Set(this.circuit.inputs.map(({ node }) => node));
    const inTime = (node: number, reads: number[]): number | undefined => {
      if (untimed.has(node)) return unroller.unknown;
      if (graph.types[node] === Gate.source) {
        if (reads.length > 0) return unroller.unknown;
        const pulses = inputs.has(node) && launch.during[node] !== launch.before[node];
        const earlier = pulses ? unroller.between(launch.before[node], launch.during[node]) : launch.before[node];
        return earlier === settled[node] ? undefined : unroller.between(earlier, settled[node]);
      }
      const late = reads.map((step) => (step === SETTLED ? undefined : values[step]));
      if (late.every((value) => value === undefined)) return undefined;
      const pins = Array.from(faninOf(graph, node), (input, pin) => late[pin] ?? settled[input]);
      const isBuffer = pins.length === 1 && graph.types[node] === Gate.and;
      const value = isBuffer ? pins[0] : unroller.gate(graph.types[node] as GateType, pins);
      return unroller.inDoubt(value, this.any(late.slice(pins.length).map((select) => this.doubtOf(select))));
    };
    // Where all that can change a net is late, its own change makes it unknown. Saying so spares the search a proof.
    const isAllLate: boolean[] = [];
    for (const [node, ...reads] of this.paths.steps) {
      const value = inTime(node, reads);
      const isLate = (input: number, pin: number): boolean =>
        launch.before[input] === settled[input] || isAllLate[reads[pin]] === true;
      isAllLate.push(faninOf(graph, node).every(isLate));
      const isImplied = isAllLate.at(-1) && graph.types[node] < Gate.source && netNames[node] !== undefined;
      const changes = (): number => unroller.gate(Gate.xor, [launch.before[node], settled[node]]);
      values.push(
        value !== undefined && isImplied ? unroller.inDoubt(value, this.and(changes(), unroller.unknown)) : value,
      );
    }
    return values;
  }

  /** The plan takes the launching edges of all clocks to come together, and before the other edges. */
  private checkRestingLevels(stimuli: Stimulus[]): void {
    const { idle, pulsed } = stimuli[stimuli.length - 1];
    const restsHigh = idle.flatMap((level, input) => (pulsed[input] === level ? [] : level === this.unroller.one));
    if (!restsHigh.includes(true) || (!restsHigh.includes(false) && this.paths.offEdge.length === 0)) return;
    const cause =
      'late paths are not found where a clock rests at 1, and flip-flops capture on both edges of the pulse';
    throw new ScanpackError('unsupported', cause, this.circuit.location);
  }

  private doubtOf(value: number | undefined): number {
    return value === undefined ? this.unroller.zero : this.unroller.gate(Gate.xor, [value, value]);
  }

  private and(first: number, second: number): number {
    const { zero, one } = this.unroller;
    if (first === zero || second === zero) return zero;
    if (first === one || second === one) return first === one ? second : first;
    return this.unroller.gate(Gate.and, [first, second]);
  }

  private any(nodes: number[]): number {
    const { zero } = this.unroller;
    const open = nodes.filter((node) => node !== zero);
    return open.length > 1 ? this.unroller.gate(Gate.or, open) : (open[0] ?? zero);
  }
}
