/** A circuit bound to a set of patterns: one combinational graph from a cube's cells to the response. */
import { ScanpackError } from '../base/errors.js';
import { suggestNames } from '../base/similar-names.js';
import type { OutputCell, ScanDesign } from '../patterns/pattern-set.js';
import { type Circuit, carriesState, type FlipFlop, Gate, type Graph } from './circuit.js';
import { NameIndex } from './name-index.js';
import { Changeover } from './shift/changeover.js';
import { type Snapshot, Unroller } from './unroll.js';
import { type CellWiring, type CycleWiring, wireCells } from './wiring.js';

/** A `PatternSet` is one. */
export interface PatternShape {
  cubes: { cells: number };
  design: ScanDesign;
}

export interface ScanModel {
  circuit: Circuit;
  /** What each cell of a cube drives. A scan cell also captures; the others keep their value. */
  cells: CellWiring[];
  /** The cells of a response's `outputs`. */
  outputNames: string[];
  /** Capture cycles after each load. */
  cycles: number;
  /** What every vector has in common in each of them. */
  constants: CycleWiring[];
  /** Why each vector's effect depends on those before it, when it does. */
  orderReason?: string;
  /** The circuit's notes and the binding's. */
  notes: string[];
  /** Node c is cell c of the cube. */
  readonly graph: Graph;
  /** The node of the circuit that each node copies, or -1. */
  readonly origin: Readonly<Int32Array>;
  /**
   * The time frame of each node: 0 up to the first capture, 1 from there to the second, and so on. A node that several
   * time frames share, because its inputs stay the same, has the earliest. The cube's cells have 0.
   */
  readonly timeFrames: Readonly<Int32Array>;
  /** The node that each cell holds after the capture. */
  readonly captured: Readonly<Int32Array>;
  readonly outputs: Readonly<Int32Array>;
  /** If asked for: nodes that are 1 when a bus's drivers fight before, during or after a pulse. */
  readonly contentions: Readonly<Int32Array>;
}

export interface BindOptions {
  /** Keep `contentions` in the graph, with the logic that only they read. */
  contentions?: boolean;
  /** Makes further nodes that must be 0. They join `contentions`. */
  forbid?(capture: UnrolledCapture): number[];
}

export interface UnrolledCapture {
  unroller: Unroller;
  cells: CellWiring[];
  cycles: CycleWiring[];
  snapshots: CycleSnapshots[];
}

/** The nodes that give one cycle's inputs. */
interface Stimulus {
  present: number;
  idle: number[];
  pulsed: number[];
}

function stimulusOf(
  unroller: Unroller,
  circuit: Circuit,
  cells: CellWiring[],
  cycle: number,
  constants: CycleWiring,
): Stimulus {
  const { zero, one, unknown } = unroller;
  const levels = { 0: zero, 1: one, Z: unknown };
  const stimulus = {
    present: one,
    input: circuit.inputs.map((_, input) => levels[constants.levels.get(input) ?? 'Z']),
    clock: circuit.inputs.map((_, input) => (constants.pulses.has(input) ? one : zero)),
    drive: circuit.inputs.map(() => one),
  };
  cells.forEach((wiring, cell) => {
    if (wiring.role === 'scan' || wiring.role === 'unused' || wiring.cycle !== cycle) return;
    if (wiring.role === 'cycle') stimulus.present = cell;
    else stimulus[wiring.role][wiring.input] = cell;
  });
  const { present, clock, drive } = stimulus;
  const idle = circuit.inputs.map(({ supply }, input) =>
    supply === undefined ? unroller.choose(drive[input], stimulus.input[input], unknown) : levels[supply],
  );
  const pulsed = idle.map((level, input) => {
    const pulses = unroller.choose(present, clock[input], zero);
    if (pulses === zero) return level;
    return pulses === one ? unroller.not(level) : unroller.gate(Gate.xor, [level, pulses]);
  });
  return { present, idle, pulsed };
}

/** The snapshots before, during and after each cycle's pulse. */
interface CycleSnapshots {
  present: number;
  before: Snapshot;
  during: Snapshot;
  after: Snapshot;
}

function runCycles(
  unroller: Unroller,
  stimuli: Stimulus[],
  states: number[],
  changeover: Changeover,
): CycleSnapshots[] {
  let levels: number[] | undefined;
  return stimuli.map(({ present, idle, pulsed }, cycle) => {
    // A vector that lacks the cycle leaves the inputs as they were.
    const earlier = levels ?? idle.map(() => unroller.unknown);
    const now = idle.map((level, input) => unroller.choose(present, level, earlier[input]));
    if (levels) unroller.change(now, changeover.gated);
    else changeover.enter(unroller, now, states);
    levels = now;
    const before = unroller.snapshot;
    unroller.nextTimeFrame();
    unroller.tick(present);
    let during = before;
    if (pulsed.some((level, input) => level !== idle[input])) {
      unroller.clockEdge(
        now.map((level, input) =>
          pulsed[input] === idle[input] ? level : unroller.choose(present, pulsed[input], level),
        ),
      );
      during = unroller.snapshot;
      unroller.clockEdge(now);
    }
    if (cycle < stimuli.length - 1) return { present, before, during, after: unroller.snapshot };
    // The unroller stays here, and need not make this snapshot unless something is measured in it.
    return {
      present,
      before,
      during,
      get after(): Snapshot {
        return unroller.snapshot;
      },
    };
  });
}

function measuredNodes(circuit: Circuit, snapshots: CycleSnapshots[], measures: OutputCell[]): number[] {
  const ports = new NameIndex(circuit.outputs.map(({ name, node }) => [name, node]));
  let nets: NameIndex<number> | undefined;
  return measures.map(({ signal, cycle, afterPulse }) => {
    let node = ports.find(signal);
    if (node === undefined) {
      nets ??= new NameIndex(circuit.nets);
      node = nets.find(signal);
    }
    if (node !== undefined) return snapshots[cycle][afterPulse ? 'after' : 'before'][node];
    const hint = suggestNames(
      signal,
      circuit.outputs.map(({ name }) => name),
    );
    throw new ScanpackError(
      'bad-input',
      `the patterns measure ${signal}, which ${circuit.name} lacks${hint}`,
      circuit.location,
    );
  });
}

function contentionNodes({ contentions }: Circuit, snapshots: CycleSnapshots[]): number[] {
  const nodes = snapshots.flatMap((cycle) =>
    contentions.flatMap(({ node }) => [cycle.before[node], cycle.during[node], cycle.after[node]]),
  );
  return [...new Set(nodes)];
}

/** Without `measures`, every output is measured just before the pulse of a vector's last cycle. */
export function bindPatterns(
  circuit: Circuit,
  { cubes, design }: PatternShape,
  measures?: OutputCell[],
  options: BindOptions = {},
): ScanModel {
  const { cells, cycles, notes } = wireCells(circuit, design, cubes.cells);
  const unroller = new Unroller(circuit, cubes.cells);
  const loaded = new Map<FlipFlop, number>();
  cells.forEach((wiring, cell) => {
    if (wiring.role === 'scan') loaded.set(wiring.flop, wiring.inverted ? unroller.not(cell) : cell);
  });
  const states = circuit.flipFlops.map((flop) => loaded.get(flop) ?? unroller.unknown);
  const changeover = new Changeover(circuit, design, cells, cycles);
  const stimuli = cycles.map((constants, cycle) => stimulusOf(unroller, circuit, cells, cycle, constants));
  if (stimuli.length === 0) throw new ScanpackError('bad-input', 'the patterns have no capture cycle to simulate');
  const snapshots = runCycles(unroller, stimuli, states, changeover);

  const captured = cells.map((wiring, cell) => {
    if (wiring.role !== 'scan') return cell;
    const held = changeover.leave(unroller, wiring.flop);
    return wiring.inverted ? unroller.not(held) : held;
  });
  const lastMeasured = (node: number): number =>
    snapshots.reduce(
      (earlier, { present, before }) => unroller.choose(present, before[node], earlier),
      unroller.unknown,
    );
  const outputs = measures
    ? measuredNodes(circuit, snapshots, measures)
    : circuit.outputs.map(({ node }) => lastMeasured(node));
  const contentions = [
    ...(options.contentions ? contentionNodes(circuit, snapshots) : []),
    ...(options.forbid?.({ unroller, cells, cycles, snapshots }) ?? []),
  ];
  const { graph, origin, timeFrames, ends } = unroller.finish(captured.concat(outputs, contentions));
  return {
    circuit,
    cells,
    outputNames: measures?.map(({ signal }) => signal) ?? circuit.outputs.map(({ name }) => name),
    cycles: cycles.length,
    constants: cycles,
    orderReason: carriesState(circuit) ? design.orderReason : undefined,
    notes: [...circuit.notes, ...notes, ...changeover.notes()],
    graph,
    origin,
    timeFrames,
    captured: ends.subarray(0, cells.length),
    outputs: ends.subarray(cells.length, cells.length + outputs.length),
    contentions: ends.subarray(cells.length + outputs.length),
  };
}
