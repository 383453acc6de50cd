/** What a pattern file holds: the cubes, and what it says about the circuit around them. */
import type { CubeSet } from './cube-set.js';

export interface Chain {
  name: string;
  length: number;
  /** In shift order: the first is the cell that the first bit shifted in ends up in. */
  cellNames?: string[];
  /** The cells, numbered from 0 in shift order, that hold the inverse of the bit that the scan-in pin was given. */
  invertedCells?: number[];
  /**
   * The chain inverts from scan-in to scan-out. The scan-out pin shows the inverse of a cell when exactly one of
   * `inverting` and "the cell is in `invertedCells`" holds.
   */
  inverting?: boolean;
  scanIn?: string;
  scanOut?: string;
}

/**
 * What a cell of the wrapper chain drives in one capture cycle:
 *
 *   input    the signal's level; for a clock, the level from which it pulses
 *   clock    1 if the signal pulses
 *   drive    1 if the signal is driven, 0 if it floats; only for signals that do both
 *   cycle    1 if the vector has this cycle at all; only for cycles that some vectors lack; `signal` is empty
 */
export interface WrapperCell {
  signal: string;
  role: 'input' | 'clock' | 'drive' | 'cycle';
  cycle: number;
}

export interface SignalLevel {
  signal: string;
  level: '0' | '1' | 'Z';
}

/** An input that the hardware keeps at one level, whatever the cubes say. */
export interface HeldPin {
  signal: string;
  level: '0' | '1';
  /** The shift needs it otherwise, as it does a scan enable. */
  captureOnly?: boolean;
}

/**
 * What is the same for every vector in one cycle, and so needs no wrapper cell. A cycle sets the inputs and then pulses
 * its clocks together. An input with neither a cell nor a constant level is X.
 */
export interface CycleConstants {
  levels: SignalLevel[];
  pulses: string[];
  /** An input with neither stays as the cells of the cycle before set it, and a clock pulses as its cell there says. */
  keeps?: boolean;
}

/** Unlike a capture cycle, it lists only the levels that change. */
export interface SetupCycle extends CycleConstants {
  /** How often the cycle is applied, if more than once. */
  times?: number;
}

export interface Signal {
  name: string;
  direction: 'in' | 'out' | 'inout';
}

/** An `input` cell that the wrapper does without: no response depends on it, or no vector gives it a value. */
export interface OmittedCell {
  signal: string;
  cycle: number;
  reason: 'unread' | 'unset';
}

export interface BalancedWrapper {
  /** The port's chains that hold the wrapper chain's cells, in their order. They follow the core's chains. */
  chainLengths: number[];
  omitted: OmittedCell[];
}

export const LAUNCH_KINDS = ['capture', 'shift', 'enhanced'] as const;
export type LaunchKind = (typeof LAUNCH_KINDS)[number];

/** Follows a flip-flop's name in `Chain.cellNames`, for the cell whose bit it takes at the launch. */
export const LAUNCH_CELL_SUFFIX = '$launch';

/** A `launch` cell holds the bit that the flip-flop named by `signal` takes at the launch. */
export type LaunchColumn = WrapperCell | { signal: string; role: 'launch' };

/** A vector's last two capture cycles are a launch and a capture, one period of the working clock apart. */
export interface Launch {
  kind: LaunchKind;
  /** When the outputs are sampled. With `none` they are no part of the response. */
  outputs: 'at-capture' | 'before-launch' | 'none';
  /** For plain columns, which have just these two cycles: the columns that follow the flip-flops'. */
  columns?: LaunchColumn[];
}

/** Plain JSON data, stored as it is in manifests and `.spk` files. */
export interface ScanDesign {
  /** The chip's pins, in the file's order. */
  signals?: Signal[];
  /** A cube is its chains one after another, each in shift order. Absent when the file names no chains. */
  chains?: Chain[];
  /** The cells of the last chain, when that is the wrapper chain. */
  wrapper?: WrapperCell[];
  balancedWrapper?: BalancedWrapper;
  /** The file describes an on-chip decompressor, so its chains may be that one's channels. */
  declaresDecompressor?: boolean;
  /** One for each capture cycle that follows a load. Absent when the file says nothing about capture. */
  captures?: CycleConstants[];
  launch?: Launch;
  /** The state of the other inputs while the chains shift. */
  shift?: CycleConstants;
  /** For two-way chains: the input that is 0 in `shift`, and at 1 makes them shift backward. */
  backwardPin?: string;
  held?: HeldPin[];
  /** The cycles that put the chip into test mode before the first load. The firmware does not apply them. */
  setup?: SetupCycle[];
  /** Why the vectors must be applied in the file's order, when they must. */
  orderReason?: string;
}

export interface OutputCell {
  signal: string;
  cycle: number;
  /** Measured after the cycle's clocks have pulsed. Otherwise it is measured before. */
  afterPulse?: boolean;
}

/** Row v is the response to vector v, as the pins show it. X is "not compared". */
export interface ExpectedResponses {
  /** The scan chains as they shift out, cell for cell as in the cubes, without the wrapper chain. */
  unload: CubeSet;
  outputs: CubeSet;
  /** The output and capture cycle of each cell of `outputs`. */
  outputCells: OutputCell[];
}

export interface PatternSet {
  cubes: CubeSet;
  design: ScanDesign;
  expected?: ExpectedResponses;
  /** What the user should be told about how the file was read. */
  notes: string[];
}
