/** The hardware that `insert` puts around a core, as `build` must know it. Signals have the netlist's names. */
import type { PortCompactor } from '../chip/scan-port.js';
import type { CycleConstants, Launch, WrapperCell } from '../patterns/pattern-set.js';

export const BUS_NAMES = ['apb', 'ahb', 'wishbone'] as const;
export type BusName = (typeof BUS_NAMES)[number];

export interface WrappedChain {
  scanIn: string;
  scanOut: string;
  /** As inserted. The hardware does not depend on it, so place and route may change it. */
  length: number;
}

/** A launch and a capture at speed, which the hardware can apply in place of its `captures`. */
export interface WrappedLaunch extends Pick<Launch, 'kind' | 'outputs'> {
  captures: CycleConstants[];
}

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
  /** At most one of each kind. They share `cells`, of which `captures` leave those of further cycles unused. */
  launches?: WrappedLaunch[];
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

/** A slot for each capture cycle, after one cycle in which the wrapper's cells come to rest. */
export function captureDividerOf({ captures, shiftDivider }: Pick<Wrapper, 'captures' | 'shiftDivider'>): number {
  return captures.length * shiftDivider + 1;
}

export function portChainCount({ chains, cellChains }: TestProtocol): number {
  return chains.length + cellChains.length;
}
