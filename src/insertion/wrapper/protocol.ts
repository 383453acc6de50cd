/** Decides what drives each of the core's inputs: for chains of our own, or as another tool's patterns need it. */
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { NetlistShift } from '../../faults/shift/shift-links.js';
import { cutWrapper } from '../../patterns/balance-wrapper.js';
import type { CycleConstants, ScanDesign, SignalLevel, WrapperCell } from '../../patterns/pattern-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { shiftConditions } from '../../simulation/shift/shift-conditions.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import { portChainCount, type TestProtocol, type WrappedChain } from '../../soc/wrapper.js';
import type { CorePin } from './core-pins.js';

/** The pins that scan insertion adds. */
interface ScanPins {
  testMode: string;
  testClock: string;
  scanEnable: string;
  scanBackward?: string;
  chains: WrappedChain[];
}

export const levelOf = (signal: string, level: boolean | number): SignalLevel => ({ signal, level: level ? '1' : '0' });

function withCellChains(parts: Omit<TestProtocol, 'cellChains'>): TestProtocol {
  const lengths = parts.chains.map(({ length }) => length);
  const canLaunch = parts.captures.length === 1 && !parts.cells.some(({ role }) => role === 'cycle');
  const protocol = {
    ...parts,
    ...(canLaunch && { atSpeed: {} }),
    cellChains: cutWrapper(parts.cells.length, lengths, MAX_CHAINS),
  };
  const count = portChainCount(protocol);
  if (count === 0)
    throw new ScanpackError('bad-input', 'the core has neither flip-flops nor inputs to test it through');
  if (count <= MAX_CHAINS) return protocol;
  throw new ScanpackError(
    'limit-exceeded',
    `with the wrapper's, there are ${grouped(count)} chains, and a port drives at most ${grouped(MAX_CHAINS)}`,
  );
}

export interface InputPlan {
  held: SignalLevel[];
  /** The inputs that get a cell for each cycle, unless they are held. */
  celled: string[];
  cycles: number;
  /** A cell decides whether the clock pulses in each cycle. A pulse can hide that a set or a clear has not acted. */
  choosesPulses: boolean;
}

export function insertedProtocol(
  pins: CorePin[],
  { testMode, testClock, scanEnable, scanBackward, chains }: ScanPins,
  { held, celled, cycles, choosesPulses }: InputPlan,
): TestProtocol {
  const steady = [
    levelOf(testMode, 1),
    levelOf(testClock, 0),
    ...(scanBackward ? [levelOf(scanBackward, 0)] : []),
    ...held,
  ];
  const capture = [...steady, levelOf(scanEnable, 0), ...chains.map(({ scanIn }) => levelOf(scanIn, 0))];
  const fixed = new Set(held.map(({ signal }) => signal));
  const free = celled.filter((signal) => !fixed.has(signal));
  const captures = Array.from({ length: cycles }, () => ({
    levels: capture,
    pulses: choosesPulses ? [] : [testClock],
  }));
  return withCellChains({
    chains,
    cells: captures.flatMap((_, cycle) => [
      ...free.map((signal): WrapperCell => ({ signal, role: 'input', cycle })),
      ...(choosesPulses ? [{ signal: testClock, role: 'clock' as const, cycle }] : []),
    ]),
    shift: { levels: [...steady, levelOf(scanEnable, 1)], pulses: [testClock] },
    ...(scanBackward && { backwardPin: scanBackward }),
    captures,
    inputs: pins.filter(({ direction }) => direction !== 'output').map(({ name }) => name),
    outputs: pins.filter(({ direction }) => direction !== 'input').map(({ name }) => name),
  });
}

/** The cells that do not belong to the core's chains, each with its column in the cubes. */
export function inputCells({ circuit, cells }: ScanModel): (WrapperCell & { column: number })[] {
  return cells.flatMap((cell, column) => {
    if (!('cycle' in cell)) return [];
    const signal = cell.role === 'cycle' ? '' : circuit.inputs[cell.input].name;
    return [{ signal, role: cell.role, cycle: cell.cycle, column }];
  });
}

export function captureConstants({ circuit, constants }: ScanModel): CycleConstants[] {
  const nameOf = (input: number): string => circuit.inputs[input].name;
  return constants.map(({ levels, pulses }) => ({
    levels: [...levels].map(([input, level]) => ({ signal: nameOf(input), level })),
    pulses: [...pulses].map(nameOf),
  }));
}

/** The shift also holds the inputs that the patterns leave open, where its simulation has found that it needs them. */
export function stitchedProtocol(model: ScanModel, design: ScanDesign, { trace, chains }: NetlistShift): TestProtocol {
  const { inputs, outputs } = model.circuit;
  const levels = new Map([
    ...shiftConditions(model.circuit, design).levels,
    ...trace.held.map(({ input, level }) => [input, level] as const),
    ...(trace.multiplexerEnable ? [[trace.multiplexerEnable.input, trace.multiplexerEnable.level] as const] : []),
    ...trace.restingLevels,
  ]);
  for (const { scanIn } of chains) levels.delete(scanIn);
  return withCellChains({
    chains: chains.map(({ scanIn, scanOut, cells }) => ({
      scanIn: inputs[scanIn].name,
      scanOut: outputs[scanOut].name,
      length: cells.length,
    })),
    cells: inputCells(model).map(({ column, ...cell }) => cell),
    shift: {
      levels: [...levels].map(([input, level]) => levelOf(inputs[input].name, level)),
      pulses: trace.clocks.map((input) => inputs[input].name),
    },
    captures: captureConstants(model),
    inputs: inputs.map(({ name }) => name),
    outputs: outputs.map(({ name }) => name),
  });
}
