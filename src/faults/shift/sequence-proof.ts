/**
 * Shows that a fault spoils a response by following the faulty chip through the start of the test, clock by clock,
 * from an unknown state. That takes the hardware of `insert`, where the inputs are known at every clock: the wrapper's
 * cells drive them during the shift too, and move after each pulse.
 *
 * Suppose that the chip passes. Then a cell behind the last broken link holds a good chip's bit whenever that bit is
 * going to be checked. This makes an unknown cell known, and a cell that is known to differ ends the supposition.
 */
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import type { CycleConstants } from '../../patterns/pattern-set.js';
import { cellFinder } from '../../simulation/launch-wiring.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { SteppedCircuit } from '../../simulation/stepped-circuit.js';
import type { ShiftFault } from './breaks.js';
import { checkedBit, type Sample, type Samples, takeSamples } from './samples.js';
import { type Link, type ShiftLinks, X } from './shift-links.js';
import { bitAt, flip, type RouteMap, type ShiftTraffic } from './shift-traffic.js';

/** A broken shift shows in most vectors. */
const MAX_VECTORS = 48;
/** Nodes evaluated for all faults together: about a second. */
const WORK_LIMIT = 2 ** 26;
/** For each k, the lanes whose number has bit k set. */
const LANE_BITS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000].map((mask) => mask | 0);

/**
 * The wrapper always drives the pins, and a vector leaves out no cycle but that of a launch. It must be short enough to
 * follow, and the faulty chip must have no late paths, whose outcome the steps do not know.
 */
export function canFollow({ circuit, cells, constants }: ScanModel, { columns }: ShiftTraffic): boolean {
  const hasLaunch = constants.length === 2 && constants[1].keeps === true;
  const longest = columns.reduce((most, { length }) => Math.max(most, length), 0);
  return (
    (constants.length === 1 || !circuit.late) &&
    cells.every(({ role }) => role !== 'drive' && role !== 'launch' && (role !== 'cycle' || hasLaunch)) &&
    circuit.flipFlops.every(({ clock }) => clock !== undefined) &&
    // A step takes about 8 copies of the circuit, and a fault at least 4 vectors.
    32 * circuit.graph.size * longest <= WORK_LIMIT / 4
  );
}

/** The inputs in the shift or in a capture cycle. */
interface Stimulus {
  /** By input: its level, or `X`. */
  levels: Uint8Array;
  /** The inputs that follow a cell instead, each with its column. */
  cells: [number, number][];
}

interface CaptureCycle extends Stimulus {
  pulses: number[];
  /** The clocks that pulse if a cell says so, each with its column. */
  chosen: [number, number][];
  /** The column that says whether the vector has the cycle, or -1. */
  presence: number;
}

const bitOf = (level: string | number | undefined): number => (level === undefined || level === 'Z' ? X : +level);

function captureCyclesOf({ circuit: { inputs }, cells, constants }: ScanModel): CaptureCycle[] {
  const cellOf = cellFinder(cells, constants);
  const columnsOf = (role: 'input' | 'clock', cycle: number): [number, number][] =>
    inputs.flatMap((_, input) => {
      const column = cellOf(role, input, cycle);
      return column === undefined ? [] : [[input, column]];
    });
  return constants.map(({ levels, pulses }, cycle) => ({
    levels: Uint8Array.from(inputs, ({ supply }, input) => bitOf(supply ?? levels.get(input))),
    cells: columnsOf('input', cycle),
    pulses: [...pulses],
    chosen: columnsOf('clock', cycle),
    presence: cells.findIndex((cell) => cell.role === 'cycle' && cell.cycle === cycle),
  }));
}

function levelsOf({ levels, cells }: Stimulus, cellAt: (column: number) => number): Uint8Array {
  const all = levels.slice();
  for (const [input, column] of cells) all[input] = cellAt(column);
  return all;
}

export class SequenceProof {
  private readonly chip: SteppedCircuit;
  private readonly sampled: Samples;
  /** By column: the place of its flip-flop in the circuit, or -1. */
  private readonly flopOf: number[];
  private readonly inShift: Stimulus;
  private readonly captures: CaptureCycle[];
  private readonly shiftClocks: number[];
  /** The link into each chain's first cell, by its input. */
  private readonly scanIns: Map<number, Link>;

  constructor(
    private readonly model: ScanModel,
    { links, clock }: ShiftLinks,
    private readonly map: RouteMap,
    private readonly traffic: ShiftTraffic,
    vectors: CubeSet,
    shift: CycleConstants,
  ) {
    const { circuit, cells } = model;
    const { inputs, flipFlops } = circuit;
    this.chip = new SteppedCircuit(circuit);
    const first = Array.from({ length: Math.min(MAX_VECTORS, vectors.vectors) }, (_, row) => row);
    this.sampled = takeSamples(model, selectVectors(vectors, first), traffic);
    const places = new Map(flipFlops.map((flop, place) => [flop, place]));
    this.flopOf = cells.map((cell) => (cell.role === 'scan' ? (places.get(cell.flop) as number) : -1));
    this.shiftClocks = inputs.flatMap(({ name }, input) => (shift.pulses.includes(name) ? input : []));
    const firstLinks = links.filter(({ source }) => source >= clock.firstInput);
    this.scanIns = new Map(firstLinks.map((link) => [link.source - clock.firstInput, link]));
    this.captures = captureCyclesOf(model);
    const stated = new Map(shift.levels.map(({ signal, level }) => [signal, level]));
    const levels = Uint8Array.from(inputs, ({ name, supply }) => bitOf(supply ?? stated.get(name)));
    // In the shift, an input without a level follows its cell of the first cycle.
    const following = this.captures[0].cells.filter(([input]) => levels[input] === X && !this.scanIns.has(input));
    this.inShift = { levels, cells: following };
  }

  /** Those that surely give a wrong bit. Each may take twice its share of the work that is left. */
  findShown(faults: ReadonlyMap<number, ShiftFault>): number[] {
    const shown: number[] = [];
    let [left, needed] = [faults.size, 0];
    for (const [row, fault] of faults) {
      const limit = this.chip.work + (WORK_LIMIT - this.chip.work) * Math.min(1, 2 / left--);
      const vectors = this.vectorsToFail(fault, () => this.chip.work < limit);
      if (vectors === undefined) continue;
      shown.push(row);
      needed = Math.max(needed, vectors);
    }
    // If a good chip failed as well, this would be no model of the hardware.
    return this.vectorsToFail(undefined, (vector) => vector < needed) === undefined ? shown : [];
  }

  private vectorsToFail(faulty: ShiftFault | undefined, goesOn: (vector: number) => boolean): number | undefined {
    const { chip, map, traffic } = this;
    const { vectors, samples } = this.sampled;
    /** By route: the bits as they were shifted in, which is what the wrapper's cells hold. */
    const routes = traffic.columns.map((along) =>
      along.map((column) => flip(bitAt(vectors, 0, column), traffic.flipped[column])),
    );
    const cellAt = (column: number): number =>
      flip(routes[map.routeOf[column]][map.placeOf[column]], traffic.flipped[column]);
    let passing = -1;
    this.powerUp(faulty, levelsOf(this.inShift, cellAt));
    for (const [vector, sample] of samples.entries()) {
      if (!goesOn(vector)) break;
      passing &= this.capture(sample, cellAt);
      chip.change(levelsOf(this.inShift, cellAt));
      for (let clock = 0; clock < sample.bits[0].length && passing !== 0; clock++) {
        chip.change(this.withScanIns(levelsOf(this.inShift, cellAt), sample, clock));
        passing &= this.supposePassing(faulty, sample, clock);
        chip.pulse(this.shiftClocks);
        for (const [route, bits] of routes.entries()) bits.copyWithin(1, 0).fill(sample.bits[route][clock], 0, 1);
      }
      if (passing === 0) return vector + 1;
      chip.change(levelsOf(this.inShift, cellAt));
    }
    return undefined;
  }

  /** A latch that the fault keeps closed would stay unknown for ever, so the lanes try both of its values. */
  private powerUp(faulty: ShiftFault | undefined, levels: Uint8Array): void {
    const { chip } = this;
    const { flipFlops, latches } = this.model.circuit;
    const latchRails = latches.map((_, at) => 2 * (flipFlops.length + at));
    const start = (rails: number[], lanesOf: (at: number) => number): void => {
      chip.restart(levels, faulty?.fault);
      for (const [at, rail] of rails.entries()) chip.state.set([~lanesOf(at), lanesOf(at)], rail);
    };
    start(latchRails, () => LANE_BITS[0]);
    chip.pulse(this.shiftClocks);
    const closed = latchRails.filter((rail) => chip.state[rail + 1] === LANE_BITS[0]);
    start(closed.slice(0, LANE_BITS.length), (at) => LANE_BITS[at]);
  }

  /** Gives the lanes whose outputs may be right. With several cycles that is all: when they are sampled varies. */
  private capture({ response }: Sample, cellAt: (column: number) => number): number {
    const { chip, captures } = this;
    for (const cycle of captures) {
      if (cycle.presence >= 0 && !cellAt(cycle.presence)) continue;
      chip.change(levelsOf(cycle, cellAt));
      chip.pulse([...cycle.pulses, ...cycle.chosen.flatMap(([input, column]) => (cellAt(column) ? input : []))]);
    }
    if (captures.length > 1) return -1;
    const outputs = response.subarray(this.model.cells.length);
    return outputs.reduce((lanes, bit, at) => (bit === X ? lanes : lanes & ~chip.outputs[2 * at + 1 - bit]), -1);
  }

  private withScanIns(levels: Uint8Array, { bits }: Sample, clock: number): Uint8Array {
    const { map } = this;
    for (const [input, link] of this.scanIns) {
      levels[input] = flip(bits[map.routeOf[link.column]][clock], map.invertsAtSource(link));
    }
    return levels;
  }

  /** Gives the lanes that agree with the supposition, after `clocks` shift clocks. */
  private supposePassing(faulty: ShiftFault | undefined, sample: Sample, clocks: number): number {
    const { state } = this.chip;
    let agreeing = -1;
    for (const [route, along] of this.traffic.columns.entries()) {
      for (let place = faulty?.breaks.get(route)?.last ?? 0; place < along.length; place++) {
        const column = along[place];
        const bit = flip(checkedBit(this.traffic, sample, route, place, clocks), this.map.inverts[column]);
        const rail = 2 * this.flopOf[column];
        if (bit === X || rail < 0) continue;
        agreeing &= ~state[rail + 1 - bit];
        [state[rail + bit], state[rail + 1 - bit]] = [-1, 0];
      }
    }
    return agreeing;
  }
}
