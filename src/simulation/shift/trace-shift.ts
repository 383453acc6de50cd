/**
 * Simulates a shift clock, and finds what each flip-flop takes in it. A link between two cells counts only if it holds
 * whatever all other cells and the unstated inputs carry, since every cube passes through the chains.
 */

import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../circuit.js';
import type { Level } from '../implications.js';
import { Implications } from '../implications.js';
import type { CellWiring } from '../wiring.js';
import type { ShiftClock } from './shift-clock.js';
import { unrollShiftClock } from './shift-clock.js';
import type { ShiftConditions } from './shift-conditions.js';
import { shiftConditions } from './shift-conditions.js';

/** A flip-flop's place in `Circuit.flipFlops`, or an input's in `Circuit.inputs`. */
export interface ShiftSource {
  kind: 'flop' | 'input';
  index: number;
  inverted: boolean;
}

/** What keeps a flip-flop from shifting, whatever the unstated inputs are set to. */
export type Obstacle = 'asynchronous' | 'clock' | 'scanEnable';

export interface TracedCell {
  flop: FlipFlop;
  /** Absent: it does not take one bit from one place. */
  source?: ShiftSource;
  /** The outputs that show it. */
  shownAt: { output: number; inverted: boolean }[];
  obstacles: Obstacle[];
  /** It is clocked at the end of the pulse. */
  isLate: boolean;
  /** The level of its clock pin between two shift clocks, if that is always the same. */
  restingClock?: Level;
}

/** An input that the shift counts on. */
export interface HeldInput {
  input: number;
  level: Level;
  /** `scanEnable` stands for all that opens the scan path. */
  reason: Obstacle;
  /** The first flip-flop that needs it. */
  flop: FlipFlop;
}

export interface ShiftTrace {
  circuit: Circuit;
  /** Whether the netlist has its chains already. If not, only the obstacles mean anything. */
  isStitched: boolean;
  /** As in `Circuit.flipFlops`. */
  cells: TracedCell[];
  held: HeldInput[];
  /** The inputs that pulse. */
  clocks: number[];
  /** What was simulated. */
  shiftClock: ShiftClock;
}

class ShiftTracer {
  readonly cells: TracedCell[];
  readonly held = new Map<number, HeldInput>();
  private readonly implications: Implications;
  /** What follows from the `held` inputs alone. */
  private readonly ensured: Implications;

  constructor(
    private readonly clock: ShiftClock,
    private readonly conditions: ShiftConditions,
  ) {
    this.implications = new Implications(clock.graph);
    this.ensured = new Implications(clock.graph);
    this.cells = clock.flops.map(({ flop }) => ({ flop, shownAt: [], obstacles: [], isLate: false }));
    for (const [input, level] of conditions.levels) this.implications.assign(clock.firstInput + input, level);
  }

  /** Sets the unstated inputs so that the `loaded` flip-flops are scan-enabled, left alone and clocked, if they can be. */
  clearObstacles(loaded: number[]): void {
    const { clock, implications } = this;
    const isFree = (source: number): boolean =>
      source >= clock.firstInput && !this.conditions.scanIns.has(source - clock.firstInput);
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
  followLinks(loaded: Set<number>): void {
    const { clock, implications, cells } = this;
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
          if (loaded.has(taker)) this.holdInputsOfLink(source, node, taker);
        }
      }
    }
  }

  /** Also holds the inputs that let `output` show flip-flop `index`. */
  holdInputsOfScanOut(index: number, output: number): void {
    this.holdInputsOfLink(index, this.clock.outputs[output], index);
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
  for (const [index, node] of nodes.entries()) groups.set(node, [...(groups.get(node) ?? []), index]);
  return groups;
}

/** `undefined` for a netlist that names no clock, such as a `.bench` file: nothing in it can bear on a shift. */
export function traceShift(circuit: Circuit, wiring: CellWiring[], design: ScanDesign): ShiftTrace | undefined {
  if (circuit.flipFlops.every(({ clock }) => clock === undefined)) return undefined;
  const conditions = shiftConditions(circuit, design);
  const clock = unrollShiftClock(circuit, conditions.clocks);
  const tracer = new ShiftTracer(clock, conditions);
  const inCubes = new Set(wiring.flatMap((cell) => (cell.role === 'scan' ? cell.flop : [])));
  const loaded = circuit.flipFlops.flatMap((flop, index) => (inCubes.has(flop) ? index : []));
  tracer.clearObstacles(loaded);

  const { cells } = tracer;
  // Synthesis for test puts in scan cells with their enables tied off, and leaves the stitching to a later step.
  const canScan = (index: number): boolean =>
    cells[index].flop.scanIn !== undefined && !cells[index].obstacles.includes('scanEnable');
  const statesScanPins = design.chains?.some(({ scanIn }) => scanIn !== undefined) ?? false;
  const hasScanCells = circuit.flipFlops.some(({ scanIn }) => scanIn !== undefined);
  const isStitched = statesScanPins ? hasScanCells || conditions.scanIns.size > 0 : loaded.some(canScan);
  if (isStitched) {
    tracer.followLinks(new Set(loaded));
    const feeding = new Set(
      loaded.flatMap((index) => (cells[index].source?.kind === 'flop' ? cells[index].source.index : [])),
    );
    for (const index of loaded.filter((last) => !feeding.has(last))) {
      for (const { output } of cells[index].shownAt) tracer.holdInputsOfScanOut(index, output);
    }
  }
  return {
    circuit,
    isStitched,
    cells,
    held: [...tracer.held.values()],
    clocks: [...conditions.clocks.keys()],
    shiftClock: clock,
  };
}
