/** The launches that inserted hardware can apply. docs/at-speed.md describes its modes. */
import {
  type CycleConstants,
  LAUNCH_KINDS,
  type Launch,
  type LaunchKind,
  type WrapperCell,
} from '../patterns/pattern-set.js';
import type { TestProtocol } from './wrapper.js';

/** The bits of the value that an image writes to RESTART. */
export const LaunchBit = { launch: 0, optional: 1, shift: 2, enhanced: 3, pins: 4 } as const;

export interface LaunchChoice {
  kind: LaunchKind;
  atSpeedPins: boolean;
  /** A vector can then leave the launch out. */
  withStuckAt: boolean;
  /** A launch on shift also has the cell of the launch select, as only that tests the launch cells' multiplexers. */
  withSelect?: boolean;
}

/** What takes the place of the protocol's own fields while `mode` is set. */
export interface WrappedLaunch extends Pick<TestProtocol, 'cells' | 'cellChains' | 'captures'> {
  mode: number;
  /** Absent in a mode of one pulse. */
  launch?: Launch;
}

/** Cells that lengthen one of the wrapper's chains at its scan-in, while a bit of the mode is set. */
export interface LaunchSegment {
  bit: number;
  chain: number;
  /** From the scan-out end. */
  cells: WrapperCell[];
}

export function launchKindsOf({ atSpeed }: TestProtocol): LaunchKind[] {
  const has = { capture: atSpeed, shift: atSpeed?.fastScanEnable, enhanced: atSpeed?.launchSelect };
  return LAUNCH_KINDS.filter((kind) => has[kind]);
}

const inputCell = (signal: string, cycle: number): WrapperCell => ({ signal, role: 'input', cycle });

/** Each chain's segments are in order from its scan-out end. There are none without chains, or in two-way ones. */
export function launchSegments({ atSpeed, chains, cellChains, backwardPin }: TestProtocol): LaunchSegment[] {
  if (!atSpeed || cellChains.length === 0 || backwardPin) return [];
  const { pins = [], fastScanEnable, launchSelect } = atSpeed;
  const groups: [number, WrapperCell[]][] = [
    [LaunchBit.pins, pins.map((pin) => inputCell(pin, 1))],
    [LaunchBit.shift, fastScanEnable ? chains.map(({ scanIn }) => inputCell(scanIn, 0)) : []],
    [LaunchBit.enhanced, launchSelect ? [inputCell(launchSelect, 0)] : []],
    [LaunchBit.optional, [{ signal: '', role: 'cycle', cycle: 1 }]],
  ];
  const lengths = [...cellChains];
  return groups.flatMap(([bit, cells]) => {
    const segments = lengths.map((_, chain): LaunchSegment => ({ bit, chain, cells: [] }));
    for (const cell of cells) {
      const shortest = lengths.indexOf(Math.min(...lengths));
      segments[shortest].cells.push(cell);
      lengths[shortest]++;
    }
    return segments.filter((segment) => segment.cells.length > 0);
  });
}

/** The launch select, if a cell can choose it for each vector. */
export const selectWithCell = (protocol: TestProtocol): string | undefined =>
  launchSegments(protocol).some(({ bit }) => bit === LaunchBit.enhanced) ? protocol.atSpeed?.launchSelect : undefined;

function modeOf({ kind, atSpeedPins, withStuckAt, withSelect }: LaunchChoice): number {
  // Any state can follow a shift, so stuck-at faults lose nothing by that launch.
  const isOptional = withStuckAt && kind !== 'shift';
  const bits = [
    LaunchBit.launch,
    ...(isOptional ? [LaunchBit.optional] : []),
    ...(kind === 'capture' ? [] : [LaunchBit[kind]]),
    ...(withSelect ? [LaunchBit.enhanced] : []),
    ...(atSpeedPins ? [LaunchBit.pins] : []),
  ];
  return bits.reduce<number>((mode, bit) => mode | (1 << bit), 0);
}

const celledInputs = (cells: WrapperCell[]): Set<string> =>
  new Set(cells.flatMap(({ signal, role }) => (role === 'input' ? signal : [])));

function capturesOf(protocol: TestProtocol, kind: LaunchKind, cells: WrapperCell[]): CycleConstants[] {
  const { atSpeed: { fastScanEnable, launchSelect } = {}, captures, shift } = protocol;
  const [capture] = captures;
  const raised = { capture: undefined, shift: fastScanEnable, enhanced: launchSelect }[kind];
  const celled = celledInputs(cells);
  const steady = capture.levels.filter(({ signal }) => !celled.has(signal));
  return [
    {
      levels: steady.map((each) => (each.signal === raised ? { ...each, level: '1' } : each)),
      pulses: kind === 'shift' ? shift.pulses : capture.pulses,
    },
    {
      levels: capture.levels.filter(({ signal }) => !celled.has(signal) || signal === launchSelect),
      pulses: capture.pulses,
      keeps: true,
    },
  ];
}

/** `own` are the protocol's cells. */
function cellsIn(protocol: TestProtocol, mode: number, own: WrapperCell[]): Pick<TestProtocol, 'cells' | 'cellChains'> {
  const segments = launchSegments(protocol).filter(({ bit }) => mode & (1 << bit));
  let end = 0;
  const chains = protocol.cellChains.map((length, at) => {
    end += length;
    return [...own.slice(end - length, end), ...segments.flatMap(({ chain, cells }) => (chain === at ? cells : []))];
  });
  return { cells: chains.flat(), cellChains: chains.map(({ length }) => length) };
}

/** The hardware must have what `choice` needs. */
export function launchOf(protocol: TestProtocol, choice: LaunchChoice): WrappedLaunch {
  const { kind } = choice;
  const mode = modeOf(choice);
  // A shift pulses every clock, so only the capture chooses.
  const own = protocol.cells.map((cell) => (kind === 'shift' && cell.role === 'clock' ? { ...cell, cycle: 1 } : cell));
  const layout = cellsIn(protocol, mode, own);
  return {
    mode,
    launch: { kind, outputs: protocol.atSpeed?.pins ? 'at-capture' : 'before-launch' },
    ...layout,
    captures: capturesOf(protocol, kind, layout.cells),
  };
}

/** No launch, but a vector can raise the launch select for its one pulse. */
export function selectAloneOf(protocol: TestProtocol): WrappedLaunch {
  const mode = 1 << LaunchBit.enhanced;
  const layout = cellsIn(protocol, mode, protocol.cells);
  const celled = celledInputs(layout.cells);
  const [{ levels, pulses }] = protocol.captures;
  return { mode, ...layout, captures: [{ levels: levels.filter(({ signal }) => !celled.has(signal)), pulses }] };
}
