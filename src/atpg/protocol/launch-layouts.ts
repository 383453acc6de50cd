/** Adds a launch to the layout of a netlist's cubes. docs/delay-faults.md has the order of the cells. */
import { ScanpackError } from '../../base/errors.js';
import { suggestNames } from '../../base/similar-names.js';
import {
  type Chain,
  type CycleConstants,
  LAUNCH_CELL_SUFFIX,
  type Launch,
  type LaunchColumn,
  type LaunchKind,
  type WrapperCell,
} from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import { NameIndex } from '../../simulation/name-index.js';
import type { PatternShape } from '../../simulation/scan-model.js';
import { namesItsCells, wireCells } from '../../simulation/wiring.js';
import type { ScanProtocol } from './scan-protocol.js';

export interface LaunchRequest {
  /** Absent: that of given patterns, or else `capture`. */
  kind?: LaunchKind;
  /** Inputs change between launch and capture, and outputs are sampled at the capture. */
  atSpeedPins: boolean;
  /** The flip-flops with a launch cell. Absent: all. */
  enhanced?: readonly string[];
  /** The test is for stuck-at faults too. */
  withStuckAt: boolean;
}

const PRESENCE: WrapperCell = { signal: '', role: 'cycle', cycle: 1 };

/** Stuck-at faults need the outputs, which are safe to sample before the launch. */
export function outputsFor({ atSpeedPins, withStuckAt }: LaunchRequest): Launch['outputs'] {
  if (atSpeedPins) return 'at-capture';
  return withStuckAt ? 'before-launch' : 'none';
}

/** In file order. */
function enhancedFlipFlops({ flipFlops, name: top, location }: Circuit, { kind, enhanced }: LaunchRequest): string[] {
  const all = flipFlops.map(({ name }) => name);
  if (kind !== 'enhanced') return [];
  if (!enhanced) return all;
  const index = new NameIndex(all.map((name) => [name, name]));
  const chosen = new Set(
    enhanced.map((name) => {
      const found = index.findPath(name);
      if (found !== undefined) return found;
      const cause = `cannot enhance ${name}, which is not a flip-flop of ${top}${suggestNames(name, all)}`;
      throw new ScanpackError('usage', cause, { file: location.file });
    }),
  );
  return all.filter((name) => chosen.has(name));
}

function checkLaunch({ circuit, chains }: ScanProtocol, { kind, atSpeedPins }: LaunchRequest, isNamed: boolean): void {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause, { file: circuit.location.file });
  };
  if (circuit.flipFlops.length === 0 && !atSpeedPins) {
    refuse(`${circuit.name} has no flip-flop to launch or capture a transition: give --at-speed-pins`);
  }
  if (chains.length === 0) return;
  if (kind === 'enhanced') {
    refuse(`${circuit.name} has its chains, and no launch cells in them: give the netlist from before scan insertion`);
  }
  if (kind === 'shift' && !isNamed) refuse("cube text cannot say how a netlist's own chains launch on shift: use STIL");
}

function plainLaunch(circuit: Circuit, { cubes, design }: PatternShape, request: LaunchRequest): PatternShape {
  const { kind = 'capture', atSpeedPins, withStuckAt } = request;
  const { flipFlops, inputs } = circuit;
  const changing = atSpeedPins ? wireCells(circuit, design, cubes.cells).cells : [];
  const launched = kind === 'shift' ? flipFlops.slice(-1).map(({ name }) => name) : enhancedFlipFlops(circuit, request);
  // Where a flip-flop captures at the launch, not every state can follow it, and stuck-at faults may need any.
  const isOptional = withStuckAt && kind !== 'shift' && launched.length < flipFlops.length;
  const columns: LaunchColumn[] = [
    ...changing.flatMap((cell): LaunchColumn[] =>
      cell.role === 'input' ? [{ signal: inputs[cell.input].name, role: 'input', cycle: 1 }] : [],
    ),
    ...launched.map((signal): LaunchColumn => ({ signal, role: 'launch' })),
    ...(isOptional ? [PRESENCE] : []),
  ];
  const launch = { kind, outputs: outputsFor(request), ...(columns.length > 0 && { columns }) };
  return { cubes: { cells: cubes.cells + columns.length }, design: { ...design, launch } };
}

/** The capture's constants, with those that the shift has otherwise. */
function shiftingOnce(capture: CycleConstants, shift: CycleConstants): CycleConstants {
  const levels = new Map(shift.levels.map(({ signal, level }) => [signal, level]));
  return {
    levels: capture.levels.map(({ signal, level }) => ({ signal, level: levels.get(signal) ?? level })),
    pulses: shift.pulses,
  };
}

function namedLaunch(protocol: ScanProtocol, { design }: PatternShape, request: LaunchRequest): PatternShape {
  const { circuit } = protocol;
  const { kind = 'capture', atSpeedPins, withStuckAt } = request;
  const { wrapper: cells = [], captures: [capture] = [], shift, signals = [] } = design;
  const scanChains = (design.chains ?? []).slice(0, cells.length > 0 ? -1 : undefined);
  const shifts = kind === 'shift' && shift !== undefined;
  const shiftsOwnChains = shifts && protocol.chains.length > 0;
  const taken = new NameIndex(signals.map(({ name }) => [name, true]));
  const unused = (name: string): string => (taken.find(name) ? unused(`test_${name}`) : name);
  const scanIn = shifts && !shiftsOwnChains ? unused('scan_in1') : undefined;
  const wrapper: WrapperCell[] = [
    // The shift pulses all its clocks, so only the capture chooses.
    ...cells.map((cell) => (shiftsOwnChains && cell.role === 'clock' ? { ...cell, cycle: 1 } : cell)),
    ...cells.flatMap((cell) => (atSpeedPins && cell.role === 'input' ? { ...cell, cycle: 1 } : [])),
    ...(scanIn ? [{ signal: scanIn, role: 'input', cycle: 0 } as const] : []),
    ...(withStuckAt && kind === 'capture' ? [PRESENCE] : []),
  ];
  const cellNames = enhancedFlipFlops(circuit, request).map((name) => name + LAUNCH_CELL_SUFFIX);
  const chains: Chain[] = [
    ...scanChains.map((chain) => (scanIn ? { ...chain, scanIn } : chain)),
    ...(cellNames.length > 0 ? [{ name: 'launch', length: cellNames.length, cellNames }] : []),
    ...(wrapper.length > 0 ? [{ name: 'wrapper', length: wrapper.length }] : []),
  ];
  const levels = [...capture.levels, ...(scanIn ? [{ signal: scanIn, level: '0' } as const] : [])];
  return {
    cubes: { cells: chains.reduce((sum, { length }) => sum + length, 0) },
    design: {
      ...design,
      chains,
      ...(wrapper.length > 0 && { wrapper }),
      captures: [shiftsOwnChains ? shiftingOnce(capture, shift) : capture, { ...capture, levels, keeps: true }],
      launch: { kind, outputs: outputsFor(request) },
    },
  };
}

/** `shape` is the protocol's plain or named layout, which stays as it is without a `request`. */
export function launchLayout(
  protocol: ScanProtocol,
  shape: PatternShape,
  request: LaunchRequest | undefined,
): PatternShape {
  if (!request) return shape;
  const isNamed = namesItsCells(shape.design);
  checkLaunch(protocol, request, isNamed);
  return isNamed ? namedLaunch(protocol, shape, request) : plainLaunch(protocol.circuit, shape, request);
}
