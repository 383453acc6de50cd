/**
 * Simulates a shift clock, and finds what each flip-flop takes in it. A link between two cells counts only if it holds
 * whatever all other cells and the unstated inputs carry, since every cube passes through the chains.
 */

import { ScanpackError } from '../../base/errors.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../circuit.js';
import type { Level } from '../implications.js';
import type { CellWiring } from '../wiring.js';
import { isNamedLikeScanEnable, type ScanEnable, scanEnableCandidates } from './multiplexer-scan.js';
import { findChains } from './netlist-chains.js';
import { openPaths } from './open-paths.js';
import { type ShiftClock, unrollShiftClock } from './shift-clock.js';
import { shiftConditions } from './shift-conditions.js';
import { ShiftTracer } from './shift-tracer.js';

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
  /** The same, each with the level that it rests at. */
  restingLevels: Map<number, Level>;
  /** The input that was found to select the scan path in multiplexers before plain flip-flops. */
  multiplexerEnable?: ScanEnable;
  /** What was simulated. */
  shiftClock: ShiftClock;
}

function traceOf(circuit: Circuit, { cells, held, conditions, clock }: ShiftTracer, isStitched: boolean): ShiftTrace {
  const { clocks } = conditions;
  return {
    circuit,
    isStitched,
    cells,
    held: [...held.values()],
    clocks: [...clocks.keys()],
    restingLevels: clocks,
    shiftClock: clock,
  };
}

function traceLinks(circuit: Circuit, tracer: ShiftTracer, loaded: number[]): ShiftTrace {
  openPaths(tracer, loaded);
  tracer.holdInputsOfPaths(loaded);
  return traceOf(circuit, tracer, true);
}

/**
 * Working logic has multiplexers too. They count as scan if they put all flip-flops into whole chains, of two or more
 * on average, or if they link most and their select is named like a scan enable.
 */
function isScan(trace: ShiftTrace, { input }: ScanEnable, loaded: number[]): boolean {
  const { circuit, cells } = trace;
  if (isNamedLikeScanEnable(circuit.inputs[input].name)) {
    return 2 * loaded.filter((index) => cells[index].source).length > loaded.length;
  }
  return hasWholeChains(trace, loaded, loaded.length / 2);
}

function hasWholeChains(trace: ShiftTrace, loaded: number[], most = loaded.length): boolean {
  try {
    return findChains(trace, new Set(loaded.map((index) => trace.cells[index].flop))).length <= most;
  } catch (error) {
    if (error instanceof ScanpackError) return false;
    throw error;
  }
}

/** A scan enable that opens clock gates has been set for that already. The search for it needs it free. */
function withEnableFree(circuit: Circuit, tracer: ShiftTracer): ShiftTracer {
  const { clock, conditions, held } = tracer;
  const kept = [...held.values()].filter(
    ({ input, reason }) => reason !== 'clock' && !isNamedLikeScanEnable(circuit.inputs[input].name),
  );
  if (kept.length === held.size) return tracer;
  const levels = new Map([...conditions.levels, ...kept.map(({ input, level }) => [input, level] as const)]);
  return new ShiftTracer(clock, { ...conditions, levels });
}

function traceMultiplexerScan(circuit: Circuit, plain: ShiftTracer, loaded: number[]): ShiftTrace | undefined {
  const { clock, conditions } = plain;
  const traces = scanEnableCandidates(withEnableFree(circuit, plain), loaded).flatMap((enable) => {
    const levels = new Map(conditions.levels).set(enable.input, enable.level);
    const tracer = new ShiftTracer(clock, { ...conditions, levels });
    tracer.clearObstacles(loaded);
    const trace = { ...traceLinks(circuit, tracer, loaded), multiplexerEnable: enable };
    return isScan(trace, enable, loaded) ? [trace] : [];
  });
  return traces.find((trace) => hasWholeChains(trace, loaded)) ?? traces[0];
}

/**
 * `loaded` has the places of the flip-flops that must shift. `undefined` for a netlist that names no clock, such as a
 * `.bench` file: nothing in it can bear on a shift.
 */
export function traceFlipFlops(circuit: Circuit, loaded: number[], design: ScanDesign): ShiftTrace | undefined {
  if (circuit.flipFlops.every(({ clock }) => clock === undefined)) return undefined;
  const conditions = shiftConditions(circuit, design);
  const tracer = new ShiftTracer(unrollShiftClock(circuit, conditions.clocks), conditions);
  tracer.clearObstacles(loaded);

  const { cells } = tracer;
  // Synthesis for test puts in scan cells with their enables tied off, and leaves the stitching to a later step.
  const canScan = (index: number): boolean =>
    cells[index].flop.scanIn !== undefined && !cells[index].obstacles.includes('scanEnable');
  const statesScanPins = design.chains?.some(({ scanIn }) => scanIn !== undefined) ?? false;
  const hasScanCells = circuit.flipFlops.some(({ scanIn }) => scanIn !== undefined);
  const isStitched = conditions.scanIns.size > 0 || loaded.some(canScan);
  if (isStitched) return traceLinks(circuit, tracer, loaded);
  const multiplexed = statesScanPins || hasScanCells ? undefined : traceMultiplexerScan(circuit, tracer, loaded);
  return multiplexed ?? traceOf(circuit, tracer, false);
}

/** The shift of the flip-flops that the cubes load. */
export function traceShift(circuit: Circuit, wiring: CellWiring[], design: ScanDesign): ShiftTrace | undefined {
  const inCubes = new Set(wiring.flatMap((cell) => (cell.role === 'scan' ? cell.flop : [])));
  const loaded = circuit.flipFlops.flatMap((flop, index) => (inCubes.has(flop) ? index : []));
  return traceFlipFlops(circuit, loaded, design);
}
