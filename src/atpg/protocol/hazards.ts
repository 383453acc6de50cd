/** What no pattern may do, as nodes of the unrolled circuit that every cube must hold at 0. */
import { type Circuit, Gate } from '../../simulation/circuit.js';
import type { Level } from '../../simulation/implications.js';
import { cellFinder } from '../../simulation/launch-wiring.js';
import { bindPatterns, type PatternShape, type ScanModel, type UnrolledCapture } from '../../simulation/scan-model.js';
import { traceBack } from '../../simulation/trace-back.js';
import type { ClockPair } from './clock-domains.js';
import { bidirectionalPins } from './layouts.js';

export interface Hazard {
  kind: 'bus' | 'pin' | 'clocks' | 'release' | 'procedure';
  /** The bus, pin, clocks or flip-flop. */
  name: string;
}

export interface GuardedModel {
  /** Its `contentions` are the hazards' nodes. */
  model: ScanModel;
  hazards: Hazard[];
}

export interface Precautions {
  racing: readonly ClockPair[];
  /** Inputs that have a cell, and must have this level all the same. */
  levels: ReadonlyMap<number, Level>;
  /** The hardware drives a bidirectional pin only while the core does not. */
  pinsYield?: boolean;
}

type HazardNode = Hazard & { node: number };

function fights(circuit: Circuit, { unroller, snapshots, cells, cycles }: UnrolledCapture): HazardNode[] {
  const columnOf = cellFinder(cells, cycles);
  const moments = snapshots.map(({ before, during, after }) => [...new Set([before, during, after])]);
  const buses = circuit.contentions.map(({ name, node }): HazardNode => {
    const copies = new Set(moments.flat().map((snapshot) => snapshot[node]));
    return { kind: 'bus', name, node: unroller.gate(Gate.or, [...copies]) };
  });
  // A pin's net shows what the core drives. While that is nothing, it shows what the tester does.
  const pins = [...bidirectionalPins(circuit)].flatMap(([input, net]) =>
    moments.flatMap((cycleMoments, cycle): HazardNode[] => {
      const { name, node } = circuit.inputs[input];
      const hasLevel = (cycles[cycle].levels.get(input) ?? 'Z') !== 'Z';
      // The core never drives a pin whose net only repeats the input, as where a `.bench` input is an output too.
      if (traceBack(circuit.graph, net).node === node) return [];
      if (!hasLevel && columnOf('input', input, cycle) === undefined) return [];
      const differences = cycleMoments.map((snapshot) => unroller.gate(Gate.xor, [snapshot[net], snapshot[node]]));
      const isDriven = columnOf('drive', input, cycle) ?? unroller.one;
      return [{ kind: 'pin', name, node: unroller.gate(Gate.and, [isDriven, unroller.gate(Gate.or, differences)]) }];
    }),
  );
  return [...buses, ...pins];
}

/** If both a set and a clear act when the shift begins, the one that is released last wins. */
function releases({ unroller, snapshots, cells }: UnrolledCapture): HazardNode[] {
  const { after } = snapshots[snapshots.length - 1];
  return cells.flatMap((cell): HazardNode[] => {
    if (cell.role !== 'scan' || cell.flop.asynchronous.length < 2) return [];
    const pins = cell.flop.asynchronous.map((pin) => after[pin]);
    const pairs = pins.flatMap((pin, at) => pins.slice(0, at).map((other) => unroller.gate(Gate.and, [pin, other])));
    return [{ kind: 'release', name: cell.flop.name, node: unroller.gate(Gate.or, pairs) }];
  });
}

function races(
  { inputs }: Circuit,
  { unroller, cells, cycles }: UnrolledCapture,
  racing: readonly ClockPair[],
): HazardNode[] {
  const columnOf = cellFinder(cells, cycles);
  return cycles.flatMap(({ pulses }, cycle) =>
    racing.flatMap((pair): HazardNode[] => {
      const columns = pair.map((clock) => columnOf('clock', clock, cycle));
      if (columns.every((column) => column === undefined)) return [];
      const pulsing = pair.map((clock, at) => columns[at] ?? (pulses.has(clock) ? unroller.one : unroller.zero));
      const name = pair.map((clock) => inputs[clock].name).join(' and ');
      return [{ kind: 'clocks', name, node: unroller.gate(Gate.and, pulsing) }];
    }),
  );
}

/** A scan enable that is on, or a capture cycle that follows one which the vector lacks. */
function slips({ inputs }: Circuit, { unroller, cells }: UnrolledCapture, levels: Precautions['levels']): HazardNode[] {
  return cells.flatMap((cell, column): HazardNode[] => {
    if (cell.role === 'input' && levels.has(cell.input)) {
      const node = levels.get(cell.input) ? unroller.not(column) : unroller.gate(Gate.and, [column]);
      return [{ kind: 'procedure', name: inputs[cell.input].name, node }];
    }
    const earlier =
      cell.role === 'cycle' ? cells.findIndex((other) => other.role === 'cycle' && other.cycle === cell.cycle - 1) : -1;
    if (earlier < 0) return [];
    return [
      { kind: 'procedure', name: 'the capture cycles', node: unroller.gate(Gate.and, [column, unroller.not(earlier)]) },
    ];
  });
}

export function bindGuarded(
  circuit: Circuit,
  shape: PatternShape,
  { racing, levels, pinsYield }: Precautions,
): GuardedModel {
  let hazards: HazardNode[] = [];
  const forbid = (capture: UnrolledCapture): number[] => {
    // Where not all can be ruled out together, the earlier ones are.
    hazards = [
      ...slips(circuit, capture, levels),
      ...races(circuit, capture, racing),
      ...fights(circuit, capture).filter(({ kind }) => kind !== 'pin' || !pinsYield),
      ...releases(capture),
    ];
    return hazards.map(({ node }) => node);
  };
  const model = bindPatterns(circuit, shape, undefined, { forbid });
  return { model, hazards };
}
