/**
 * Lays the capture cycles out in space: one combinational graph from a cube's cells to what is captured.
 *
 * A snapshot is a copy of the circuit under one state and one set of input levels, so a cycle takes several. Gates
 * whose inputs have not changed are shared between snapshots, and those that nothing observes are dropped, so one
 * cycle costs about one copy.
 *
 * A change takes two steps. First the inputs move, while flip-flops and latches still show what they had: the edges of
 * that step clock them with the data from before. Then they show their new values, and whatever that clocks or closes
 * is in a race. Races are simulated as in Eichelberger's ternary method, with all that changes unknown on its way.
 */
import { ScanpackError } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import { type Circuit, type FlipFlop, Gate, type Latch, markDependents } from './circuit.js';
import { EITHER_WAY, FALLS, FOLLOWS_STATE, findMoves, GLITCHES, RISES } from './moves.js';
import { UnrolledGraph } from './unrolled-graph.js';

const MAX_SNAPSHOT_NODES = 64_000_000;
/** A value passes this many cuts in a row, such as those of open latches. Beyond them it is unknown. */
const CUTS_PASSED = 2;

/** The unrolled node of each node of the circuit. */
export type Snapshot = Int32Array;

/** Nodes that are unknown where a flip-flop's data or clock may be late, or its state upset, and else 0. */
export interface Doubts {
  data?: number;
  clock?: number;
  state?: number;
}

/** What a latch shows in a snapshot, in place of what it `passes`. */
type LatchOutput = (latch: Latch, passes: number) => number;

function nodesBehindCuts({ graph, cuts }: Circuit): number[] {
  if (cuts.length === 0) return [];
  const isBehind = new Uint8Array(graph.size);
  for (const { source } of cuts) isBehind[source] = 1;
  markDependents(graph, isBehind);
  const nodes: number[] = [];
  for (let node = 0; node < graph.size; node++) if (isBehind[node]) nodes.push(node);
  return nodes;
}

const controlsOf = ({ enable, asynchronous }: Latch): number[] => [enable, ...asynchronous];

/** A clean clock edge closes a latch before the data that it launches arrives, as it does with a flip-flop. */
function racesWithInputs(latch: Latch, moves: Uint8Array, isClockEdge: boolean): boolean {
  const moving = controlsOf(latch).filter((control) => moves[control] & EITHER_WAY);
  if (moving.length === 0) return false;
  const mayGlitch = moving.length > 1 || (moves[moving[0]] & EITHER_WAY) === EITHER_WAY;
  return !isClockEdge || mayGlitch || (moves[latch.data] & EITHER_WAY) !== 0;
}

export class Unroller extends UnrolledGraph {
  /** For the edges that come while it is set. */
  doubts?: ReadonlyMap<FlipFlop, Doubts>;
  /** Absent after a tick until something asks for it. After the last one, usually nothing does. */
  private present?: Snapshot = new Int32Array(0);
  /** What each source node of the circuit carries at present. */
  private readonly sources: Int32Array;
  private readonly behindCuts: number[];
  private readonly latchAt: Map<number, Latch>;
  private snapshotNodes = 0;

  constructor(
    private readonly circuit: Circuit,
    cells: number,
  ) {
    super(circuit.graph, cells);
    this.sources = new Int32Array(circuit.graph.size).fill(this.unknown);
    this.behindCuts = nodesBehindCuts(circuit);
    this.latchAt = new Map(circuit.latches.map((latch) => [latch.passed, latch]));
  }

  /** The present snapshot. */
  get snapshot(): Snapshot {
    return this.present ?? this.nextSnapshot();
  }

  /**
   * A first snapshot: `levels` has a node for each input, and `states` one for each flip-flop. The latches that
   * `latched` leaves out hold an unknown.
   */
  start(levels: readonly number[], states: readonly number[], latched?: ReadonlyMap<Latch, number>): void {
    for (const [index, flop] of this.circuit.flipFlops.entries()) this.sources[flop.state] = states[index];
    for (const latch of this.circuit.latches) this.sources[latch.state] = latched?.get(latch) ?? this.unknown;
    this.setLevels(levels);
    this.nextSnapshot();
  }

  /**
   * Moves the inputs, in no certain order. A flip-flop whose clock rises takes the data from before the move, unless
   * it is `racing`.
   */
  change(levels: readonly number[], racing?: ReadonlySet<FlipFlop>): void {
    this.move(levels, false, racing);
  }

  /** Moves clocks, whose edges all arrive together. */
  clockEdge(levels: readonly number[]): void {
    this.move(levels, true);
  }

  /** One tick of the clock that a netlist without clocks implies, while `active` is 1. */
  tick(active: number): void {
    const unclocked = this.circuit.flipFlops.filter((flop) => flop.clock === undefined);
    const { snapshot, sources } = this;
    for (const flop of unclocked) {
      const data = this.inDoubt(snapshot[flop.next], this.doubts?.get(flop)?.data);
      sources[flop.state] = this.choose(active, data, sources[flop.state]);
    }
    if (unclocked.length > 0) this.present = undefined;
  }

  /** Gives flip-flops new states, by a path that the netlist lacks. */
  overwrite(states: Iterable<readonly [FlipFlop, number]>): void {
    for (const [{ state }, node] of states) this.sources[state] = node;
    this.present = undefined;
  }

  /** Copies again all that differs from `earlier`, so that a line which was late for the last edge is in time now. */
  catchUp(earlier: Snapshot): void {
    this.shareOnly(earlier);
    this.present = undefined;
  }

  override nextTimeFrame(): void {
    // The snapshot belongs to the time frame that ends.
    this.present ??= this.nextSnapshot();
    super.nextTimeFrame();
  }

  /** What the flip-flop holds now. A fault on the net that it drives does not change that. */
  held({ state, value }: FlipFlop): number {
    return value === state ? this.sources[state] : this.snapshot[value];
  }

  private move(levels: readonly number[], isClockEdge: boolean, racing?: ReadonlySet<FlipFlop>): void {
    const { inputs, flipFlops, latches } = this.circuit;
    const before = this.snapshot;
    const earlier = inputs.map(({ node }) => this.sources[node]);
    const inputMoves = earlier.map((from, input) => this.directions(from, levels[input]));
    const moves = findMoves(this.circuit, inputMoves);
    const held = flipFlops.map((flop) => this.held(flop));
    for (const { state, value } of latches) this.sources[state] = before[value];

    const racingInputs = latches.filter((latch) => racesWithInputs(latch, moves, isClockEdge));
    const racingStates = latches.filter((latch) => controlsOf(latch).some((control) => moves[control] & FOLLOWS_STATE));
    if (racingInputs.length > 0) {
      for (const [index, { state }] of flipFlops.entries()) this.sources[state] = held[index];
      this.setLevels(earlier.map((from, input) => this.between(from, levels[input])));
      this.keepInLatches(racingInputs);
    }
    this.setLevels(levels);
    const moved = this.nextSnapshot(({ value }) => before[value]);

    const states = flipFlops.map((flop, index) => {
      const { next, clock } = flop;
      if (clock === undefined || !(moves[clock] & RISES)) return held[index];
      const doubts = this.doubts?.get(flop);
      const edge = this.inDoubt(this.edge(before[clock], moved[clock]), doubts?.clock);
      return this.choose(
        edge,
        racing?.has(flop) ? this.unknown : this.inDoubt(before[next], doubts?.data),
        held[index],
      );
    });
    for (const [index, flop] of this.doubts ? flipFlops.entries() : []) {
      states[index] = this.inDoubt(states[index], this.doubts?.get(flop)?.state);
    }
    const glitching = flipFlops.filter(
      ({ clock, asynchronous }) =>
        (clock !== undefined && moves[clock] & GLITCHES) || asynchronous.some((pin) => moves[pin] & GLITCHES),
    );
    if (racingStates.length + glitching.length > 0) {
      for (const [index, { state }] of flipFlops.entries())
        this.sources[state] = this.between(held[index], states[index]);
      this.keepInLatches(racingStates, ({ value }, passes) => this.between(before[value], passes));
    }
    const changing = this.snapshot;
    for (const [index, { state }] of flipFlops.entries()) this.sources[state] = states[index];
    this.nextSnapshot();
    if (glitching.length > 0) this.markGlitchesUnknown(glitching, moved, changing, moves);
    this.markRacesUnknown(moved, moves);
  }

  /** The latches hold what they have under the present sources. */
  private keepInLatches(latches: Latch[], latchOutput?: LatchOutput): void {
    const snapshot = this.nextSnapshot(latchOutput);
    for (const { state, value } of latches) this.sources[state] = snapshot[value];
  }

  private directions(from: number, to: number): number {
    if (from === to) return 0;
    return (from !== this.one && to !== this.zero ? RISES : 0) | (from !== this.zero && to !== this.one ? FALLS : 0);
  }

  private setLevels(levels: readonly number[]): void {
    for (const [index, { node }] of this.circuit.inputs.entries()) this.sources[node] = levels[index];
  }

  private edge(before: number, after: number): number {
    return before === after ? this.zero : this.gate(Gate.and, [this.not(before), after]);
  }

  /** A pin that ends at the level that it had, and is unknown on the way, may have pulsed. */
  private markGlitchesUnknown(flipFlops: FlipFlop[], moved: Snapshot, changing: Snapshot, moves: Uint8Array): void {
    const { snapshot, sources } = this;
    const mayPulse = (pin: number): number =>
      this.gate(Gate.and, [
        this.gate(Gate.xnor, [moved[pin], snapshot[pin]]),
        this.gate(Gate.xor, [changing[pin], snapshot[pin]]),
      ]);
    for (const { state, clock, asynchronous } of flipFlops) {
      const pins = [clock ?? [], asynchronous].flat().filter((pin) => moves[pin] & GLITCHES);
      sources[state] = this.choose(this.gate(Gate.or, pins.map(mayPulse)), this.unknown, sources[state]);
    }
    this.nextSnapshot();
  }

  /** A clock that rises because a flip-flop or a latch changed races with the data, so what it captures is unknown. */
  private markRacesUnknown(moved: Snapshot, moves: Uint8Array): void {
    let waiting = this.circuit.flipFlops.filter(({ clock }) => clock !== undefined && moves[clock] & FOLLOWS_STATE);
    const isSteady = ({ clock = 0 }: FlipFlop): boolean => this.snapshot[clock] === moved[clock];
    while (!waiting.every(isSteady)) {
      for (const { state, clock = 0 } of waiting) {
        this.sources[state] = this.choose(
          this.edge(moved[clock], this.snapshot[clock]),
          this.unknown,
          this.sources[state],
        );
      }
      waiting = waiting.filter(isSteady);
      this.nextSnapshot();
    }
  }

  private nextSnapshot(latchOutput?: LatchOutput): Snapshot {
    const { graph, cuts } = this.circuit;
    const snapshot = new Int32Array(graph.size);
    const earlier = this.present;
    this.present = snapshot;
    const shown = this.latchAt.size > 0 ? latchOutput : undefined;
    for (const { source, isAsynchronous } of cuts) this.sources[source] = isAsynchronous ? this.zero : this.unknown;
    this.spend(graph.size);
    if (earlier?.length && cuts.length === 0 && this.latchAt.size === 0) this.evaluateChanges(snapshot, earlier);
    else for (let node = 0; node < graph.size; node++) this.evaluate(snapshot, node, shown);
    if (cuts.length > 0) this.closeLoops(shown);
    return snapshot;
  }

  /**
   * Carries values across the cuts. Each round starts from what is certain, so it can only make more of it known.
   * Sets and clears in loops are first tried inactive. If one of them then acts, all are in a race.
   */
  private closeLoops(latchOutput: LatchOutput | undefined): void {
    const { snapshot, sources } = this;
    const { cuts } = this.circuit;
    const evaluateAgain = (): void => {
      this.spend(this.behindCuts.length);
      for (const node of this.behindCuts) this.evaluate(snapshot, node, latchOutput);
    };
    const overrides = cuts.filter(({ isAsynchronous }) => isAsynchronous);
    if (overrides.length > 0) {
      const acts = this.gate(
        Gate.or,
        overrides.map(({ from }) => snapshot[from]),
      );
      const doubt = this.gate(Gate.and, [acts, this.unknown]);
      for (const { source } of overrides) sources[source] = doubt;
      evaluateAgain();
    }
    for (let round = 0; round < Math.min(cuts.length, CUTS_PASSED); round++) {
      for (const { source, from } of cuts) sources[source] = snapshot[from];
      evaluateAgain();
    }
  }

  /** Without cuts and latches, a gate keeps its copy while its inputs keep theirs. Most do, when only a clock moves. */
  private evaluateChanges(snapshot: Snapshot, earlier: Snapshot): void {
    const { size, types, faninStart, fanin } = this.circuit.graph;
    const hasChanged = new Uint8Array(size);
    for (let node = 0; node < size; node++) {
      let mayChange = Number(types[node] === Gate.source);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) mayChange |= hasChanged[fanin[edge]];
      snapshot[node] = mayChange ? this.copy(node, snapshot, this.sources) : earlier[node];
      if (snapshot[node] !== earlier[node]) hasChanged[node] = 1;
    }
  }

  private evaluate(snapshot: Snapshot, node: number, latchOutput: LatchOutput | undefined): void {
    snapshot[node] = this.copy(node, snapshot, this.sources);
    const latch = latchOutput && this.latchAt.get(node);
    if (latch) snapshot[node] = latchOutput(latch, snapshot[node]);
  }

  private spend(nodes: number): void {
    this.snapshotNodes += nodes;
    if (this.snapshotNodes <= MAX_SNAPSHOT_NODES) return;
    const cause = `the capture cycles unroll to more than ${grouped(MAX_SNAPSHOT_NODES)} gates, which is the limit`;
    throw new ScanpackError('limit-exceeded', cause, this.circuit.location);
  }
}
