/** A circuit bound to a set of patterns: one combinational graph from a cube's cells to the response. */
import { ScanpackError } from '../base/errors.js';
import { suggestNames } from '../base/similar-names.js';
import type { OutputCell, ScanDesign } from '../patterns/pattern-set.js';
import { type CycleSnapshots, endTogether, runCycles, stimuliOf } from './capture-cycles.js';
import { type Circuit, carriesState, type FlipFlop, type Graph } from './circuit.js';
import { LateCaptures } from './late-captures.js';
import { NameIndex } from './name-index.js';
import { Changeover } from './shift/changeover.js';
import { Unroller } from './unroll.js';
import type { Transitions } from './unrolled-graph.js';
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
  /** Only for a design with a launch. */
  readonly transitions?: Transitions;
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

type Measure = (node: number, cycle: number, afterPulse?: boolean) => number;

function measuredNodes(circuit: Circuit, measure: Measure, measures: OutputCell[]): number[] {
  const ports = new NameIndex(circuit.outputs.map(({ name, node }) => [name, node]));
  let nets: NameIndex<number> | undefined;
  return measures.map(({ signal, cycle, afterPulse }) => {
    let node = ports.find(signal);
    if (node === undefined) {
      nets ??= new NameIndex(circuit.nets);
      node = nets.find(signal);
    }
    if (node !== undefined) return measure(node, cycle, afterPulse);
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

/** Without `measures`, every output is measured just before the pulse of a vector's last cycle, or as its launch says. */
export function bindPatterns(
  circuit: Circuit,
  { cubes, design }: PatternShape,
  measures?: OutputCell[],
  options: BindOptions = {},
): ScanModel {
  const { cells, cycles, launched, notes } = wireCells(circuit, design, cubes.cells);
  const unroller = new Unroller(circuit, cubes.cells);
  const loaded = new Map<FlipFlop, number>();
  cells.forEach((wiring, cell) => {
    if (wiring.role === 'scan') loaded.set(wiring.flop, wiring.inverted ? unroller.not(cell) : cell);
  });
  const states = circuit.flipFlops.map((flop) => loaded.get(flop) ?? unroller.unknown);
  const changeover = new Changeover(circuit, design, cells, cycles);
  const stimuli = stimuliOf(unroller, circuit, cells, cycles);
  if (stimuli.length === 0) throw new ScanpackError('bad-input', 'the patterns have no capture cycle to simulate');
  // `measures` count the cycles from a vector's first.
  const slots = launched && !measures ? endTogether(unroller, stimuli) : stimuli;
  const late = launched && circuit.late && new LateCaptures(unroller, circuit, circuit.late, slots, !measures);
  const snapshots = runCycles(unroller, slots, states, changeover, launched, late);
  const measure: Measure = (node, cycle, afterPulse) => {
    const value = snapshots[cycle][afterPulse ? 'after' : 'before'][node];
    return late && !afterPulse ? late.sampled(cycle, node, value) : value;
  };
  const [launch, capture] = launched && cycles.length > 1 ? snapshots.slice(-2) : [];
  // A set or clear that comes late still acts before the chains shift.
  if (launch && circuit.flipFlops.some(({ state, value }) => value !== state)) unroller.catchUp(launch.before);

  const captured = cells.map((wiring, cell) => {
    if (wiring.role !== 'scan') return cell;
    const held = changeover.leave(unroller, wiring.flop);
    return wiring.inverted ? unroller.not(held) : held;
  });
  const lastMeasured = (node: number): number =>
    snapshots.reduce(
      (earlier, { present }, cycle) => unroller.choose(present, measure(node, cycle), earlier),
      unroller.unknown,
    );
  const sampling = design.launch?.outputs;
  const sampled = sampling === 'none' ? [] : circuit.outputs;
  const outputs = measures
    ? measuredNodes(circuit, measure, measures)
    : sampled.map(({ node }) => (launch && sampling === 'before-launch' ? launch.before[node] : lastMeasured(node)));
  const contentions = [
    ...(options.contentions ? contentionNodes(circuit, snapshots) : []),
    ...(options.forbid?.({ unroller, cells, cycles, snapshots }) ?? []),
  ];
  const { graph, origin, timeFrames, transitions, ends } = unroller.finish(
    captured.concat(outputs, contentions),
    launch && { before: launch.before, after: capture.before },
  );
  return {
    circuit,
    cells,
    outputNames: measures?.map(({ signal }) => signal) ?? sampled.map(({ name }) => name),
    cycles: cycles.length,
    constants: cycles,
    orderReason: carriesState(circuit) ? design.orderReason : undefined,
    notes: [...circuit.notes, ...notes, ...changeover.notes()],
    graph,
    origin,
    timeFrames,
    transitions,
    captured: ends.subarray(0, cells.length),
    outputs: ends.subarray(cells.length, cells.length + outputs.length),
    contentions: ends.subarray(cells.length + outputs.length),
  };
}
