/** The hardware that `insert` puts around a core, as `build` must know it. Signals have the netlist's names. */
import type { PortCompactor } from '../chip/scan-port.js';
import type { CycleConstants, WrapperCell } from '../patterns/pattern-set.js';
import type { WrapperTiming } from '../timing/timing-options.js';

export const BUS_NAMES = ['apb', 'ahb', 'wishbone'] as const;
export type BusName = (typeof BUS_NAMES)[number];

export interface WrappedChain {
  scanIn: string;
  scanOut: string;
  /** As inserted. The hardware does not depend on it, so place and route may change it. */
  length: number;
}

/** The hardware can launch on capture, one bus clock before the capture. Each field adds to that. */
export interface AtSpeed {
  /** The scan enable, if it can go off between launch and capture. */
  fastScanEnable?: string;
  /** The input that lets the enhanced flip-flops take the bits of their launch cells. */
  launchSelect?: string;
  /** The inputs that have a second cell. The outputs are then sampled at the capture. */
  pins?: string[];
  /** Those three switch when the launch pulse ends, and not when it begins. */
  switchesAfterPulse?: boolean;
}

export const switchesAtSpeed = ({ fastScanEnable, launchSelect, pins }: AtSpeed): boolean =>
  (fastScanEnable ?? launchSelect ?? pins) !== undefined;

/** What the wrapper does to the core's pins. An input with neither a cell nor a level counts as unknown. */
export interface TestProtocol extends PortCompactor {
  /** The port's first chains. */
  chains: WrappedChain[];
  cells: WrapperCell[];
  /** The lengths of the port's other chains, which hold `cells` in order, each from its scan-out end. */
  cellChains: number[];
  shift: CycleConstants;
  /** With two-way chains: the core's input that follows DIRECTION while they shift. `shift` has it at 0. */
  backwardPin?: string;
  captures: CycleConstants[];
  /** Only with one capture cycle. */
  atSpeed?: AtSpeed;
  /** As in `ChainGeometry`. */
  joins?: number[][];
  inputs: string[];
  /** In the order in which the MISR absorbs them. */
  outputs: string[];
}

export interface Wrapper extends TestProtocol {
  /** `<top>_selftest` */
  module: string;
  bus: BusName;
  identity: number;
  shiftDivider: number;
}

/** The wrapper changes the core's inputs one cycle after each pulse, and before the next. */
export const MIN_SHIFT_DIVIDER = 2;

/** A slot for each capture cycle, after one cycle in which the wrapper's cells come to rest. A launch takes one more. */
export function captureDividerOf({ captures, shiftDivider, atSpeed }: Wrapper): number {
  return captures.length * shiftDivider + (atSpeed ? 2 : 1);
}

/** `undefined` for hardware without a launch. */
export function timingOf({ atSpeed, chains, shift, captures, shiftDivider }: Wrapper): WrapperTiming | undefined {
  if (!atSpeed) return undefined;
  const { fastScanEnable = [], launchSelect = [], pins = [], switchesAfterPulse = false } = atSpeed;
  const inCapture = new Map(captures[0].levels.map(({ signal, level }) => [signal, level]));
  const changed = shift.levels.flatMap(({ signal, level }) => (inCapture.get(signal) === level ? [] : signal));
  return {
    shiftDivider,
    levels: [changed, launchSelect, chains.map(({ scanIn }) => scanIn)].flat(),
    switching: [fastScanEnable, launchSelect, pins].flat(),
    switchesAfterPulse,
  };
}

export function portChainCount({ chains, cellChains }: TestProtocol): number {
  return chains.length + cellChains.length;
}

export function clocksOf({ shift, captures, cells }: TestProtocol): Set<string> {
  return new Set([
    ...[shift, ...captures].flatMap(({ pulses }) => pulses),
    ...cells.flatMap(({ signal, role }) => (role === 'clock' ? signal : [])),
  ]);
}
