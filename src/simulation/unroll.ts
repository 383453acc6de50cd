/**
 * Lays the capture cycles out in space: one combinational graph from a cube's cells to what is captured.
 *
 * A snapshot is a copy of the circuit under one state and one set of input levels, so a cycle takes several. Gates
 * whose inputs have not changed are shared between snapshots, and those that nothing observes are dropped, so one
 * cycle costs about one copy.
 */
import { ScanpackError } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import { type Circuit, type FlipFlop, Gate, type GateType, type Graph, markSupport, packGraph } from './circuit.js';

const MAX_SNAPSHOT_NODES = 24_000_000;
/** How many of a gate's latest copies are tried for sharing: enough to reach across a cycle. */
const LOOK_BACK = 6;

/** How a change of the inputs can move a node. */
const RISES = 1;
const FALLS = 2;
const FOLLOWS_STATE = 4;

/** The unrolled node of each node of the circuit. */
export type Snapshot = Int32Array;

interface Unrolled {
  /** The first nodes are the cube's cells. */
  graph: Graph;
  /** The node of the circuit that each node copies, or -1. A fault is in every copy. */
  origin: Int32Array;
  timeFrames: Int32Array;
  ends: Int32Array;
}

export class Unroller {
  readonly zero: number;
  readonly one: number;
  readonly unknown: number;
  /** The present snapshot. */
  snapshot: Snapshot = new Int32Array(0);
  private readonly types: number[] = [];
  private readonly faninStart = [0];
  private readonly fanin: number[] = [];
  private readonly origin: number[] = [];
  private readonly timeFrames: number[] = [];
  private readonly earlierCopy: number[] = [];
  private readonly latestCopy: Int32Array;
  /** What each source node of the circuit carries at present. */
  private readonly sources: Int32Array;
  private snapshotNodes = 0;
  private timeFrame = 0;

  constructor(
    private readonly circuit: Circuit,
    private readonly cells: number,
  ) {
    for (let cell = 0; cell < cells; cell++) this.gate(Gate.source);
    this.zero = this.gate(Gate.zero);
    this.one = this.gate(Gate.one);
    this.unknown = this.gate(Gate.unknown);
    this.latestCopy = new Int32Array(circuit.graph.size).fill(-1);
    this.sources = new Int32Array(circuit.graph.size).fill(this.unknown);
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

  /** The first snapshot: `levels` has a node for each input, and `states` one for each flip-flop. */
  start(levels: readonly number[], states: readonly number[]): void {
    for (const [index, flop] of this.circuit.flipFlops.entries()) this.sources[flop.state] = states[index];
    this.setLevels(levels);
    this.nextSnapshot();
  }

  /** Moves the inputs. A flip-flop whose clock rises takes the data from before the move, unless it is `racing`. */
  change(levels: readonly number[], racing?: ReadonlySet<FlipFlop>): void {
    const { flipFlops, gateLatches } = this.circuit;
    const moves = this.findMoves(levels);
    const before = this.snapshot;
    const held = flipFlops.map((flop) => this.held(flop));
    for (const { state, value } of gateLatches) this.sources[state] = before[value];
    this.setLevels(levels);
    const moved = this.nextSnapshot();
    flipFlops.forEach((flop, index) => {
      const { state, next, clock } = flop;
      const edge = clock !== undefined && moves[clock] & RISES ? this.edge(before[clock], moved[clock]) : this.zero;
      this.sources[state] = this.choose(edge, racing?.has(flop) ? this.unknown : before[next], held[index]);
    });
    this.nextSnapshot();
    this.markRacesUnknown(moved, moves);
  }

  /** A capture begins: the nodes that are made from now on belong to the next time frame. */
  nextTimeFrame(): void {
    this.timeFrame++;
  }

  /** One tick of the clock that a netlist without clocks implies, while `active` is 1. */
  tick(active: number): void {
    const unclocked = this.circuit.flipFlops.filter((flop) => flop.clock === undefined);
    for (const { state, next } of unclocked) {
      this.sources[state] = this.choose(active, this.snapshot[next], this.sources[state]);
    }
    if (unclocked.length > 0) this.nextSnapshot();
  }

  /** What the flip-flop holds now. A fault on the net that it drives does not change that. */
  held({ state, value }: FlipFlop): number {
    return value === state ? this.sources[state] : this.snapshot[value];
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

  private setLevels(levels: readonly number[]): void {
    for (const [index, { node }] of this.circuit.inputs.entries()) this.sources[node] = levels[index];
  }

  private edge(before: number, after: number): number {
    return before === after ? this.zero : this.gate(Gate.and, [this.not(before), after]);
  }

  /** A clock that rises because a flip-flop changed races with the data, so what it captures is unknown. */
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

  private findMoves(levels: readonly number[]): Uint8Array {
    const { graph, inputs, flipFlops, gateLatches } = this.circuit;
    const moves = new Uint8Array(graph.size);
    inputs.forEach(({ node }, index) => {
      const from = this.sources[node];
      const to = levels[index];
      if (from === to) return;
      const mayRise = from !== this.one && to !== this.zero;
      const mayFall = from !== this.zero && to !== this.one;
      moves[node] = (mayRise ? RISES : 0) | (mayFall ? FALLS : 0);
    });
    for (const { state } of flipFlops) moves[state] = FOLLOWS_STATE;
    // A gate's latch changes only while the gate is shut.
    const shielded = new Set(gateLatches.map(({ value }) => value));
    for (let node = 0; node < graph.size; node++) {
      const type = graph.types[node];
      if (type >= Gate.source || shielded.has(node)) continue;
      let move = 0;
      for (let edge = graph.faninStart[node]; edge < graph.faninStart[node + 1]; edge++) {
        move |= moves[graph.fanin[edge]];
      }
      const inverted = (move & FOLLOWS_STATE) | (move & RISES ? FALLS : 0) | (move & FALLS ? RISES : 0);
      if (type >= Gate.xor) moves[node] = move | inverted;
      else moves[node] = type & 1 ? inverted : move;
    }
    return moves;
  }

  private nextSnapshot(): Snapshot {
    const { graph, location } = this.circuit;
    this.snapshotNodes += graph.size;
    if (this.snapshotNodes > MAX_SNAPSHOT_NODES) {
      const cause = `the capture cycles unroll to more than ${grouped(MAX_SNAPSHOT_NODES)} gates, which is the limit`;
      throw new ScanpackError('limit-exceeded', cause, location);
    }
    const snapshot = new Int32Array(graph.size);
    for (let node = 0; node < graph.size; node++) {
      const isSource = graph.types[node] === Gate.source;
      const inputs = isSource ? [this.sources[node]] : [];
      for (let edge = graph.faninStart[node]; edge < graph.faninStart[node + 1]; edge++) {
        inputs.push(snapshot[graph.fanin[edge]]);
      }
      snapshot[node] = this.copy(node, isSource ? Gate.and : (graph.types[node] as GateType), inputs);
    }
    this.snapshot = snapshot;
    return snapshot;
  }

  private copy(node: number, type: GateType, inputs: number[]): number {
    let copy = this.latestCopy[node];
    for (let tried = 0; copy >= 0 && tried < LOOK_BACK; tried++, copy = this.earlierCopy[copy]) {
      const start = this.faninStart[copy];
      if (inputs.every((input, pin) => this.fanin[start + pin] === input)) return copy;
    }
    this.latestCopy[node] = this.gate(type, inputs, node);
    return this.latestCopy[node];
  }
}
