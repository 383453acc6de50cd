/** What scan insertion takes and gives. */

/** In `scanIn` and `scanOut`, `%d` stands for the chain's number; without it the number follows an underscore. */
export interface ScanPinNames {
  testMode?: string;
  testClock?: string;
  scanEnable?: string;
  scanIn?: string;
  scanOut?: string;
  testReset?: string;
  testSet?: string;
  scanBackward?: string;
  launchSelect?: string;
}

export interface ScanOptions {
  /** 1 by default, or as many as `maxLength` needs. There are never more chains than cells. */
  chains?: number;
  /** The most cells in one chain. */
  maxLength?: number;
  /** Flip-flops that stay out of the chains, by their paths. A `*` stands for any characters. */
  exclude?: string[];
  /** Lets the outputs of macros, of loops and of excluded flip-flops reach the responses as unknowns. */
  keepUnknowns?: boolean;
  /** Gives each cell a multiplexer, with which the chains can also shift backward. */
  twoWay?: boolean;
  pinNames?: ScanPinNames;
  /** The flip-flops that get a launch cell, by their paths. */
  enhanced?: readonly string[];
  /** The cells of these names fill the first chains, in this order as far as their clocks allow. */
  leadingCells?: readonly string[];
}

/** The inputs that the top module gained, besides the scan-ins. Each is one bit, and active high. */
export interface ScanPins {
  testMode: string;
  testClock: string;
  scanEnable: string;
  /** With two-way chains: each then takes its scan-in at its last cell, and shows its first at its scan-out. */
  scanBackward?: string;
  /** Those that fire sets and clears during the capture. Patterns drive them like any other input. */
  controls: string[];
  /** The design's own inputs that fire some. */
  ownControls?: string[];
  /** With launch cells: the enhanced flip-flops then take their bits. */
  launchSelect?: string;
}

/** An instance that the scan path runs through. */
export interface PathStage {
  /** The names of the instances from the top down. */
  instance: string[];
  input: string;
  output: string;
}

export interface ChainCell {
  /** The instance's path, or the register's. */
  name: string;
  /** Of the test clock. */
  edge: 'rising' | 'falling';
  /** The net that clocks it outside the test. For an added cell, the test clock. */
  clock: string;
  /** It is a test point, and no part of the given design. */
  isAdded: boolean;
  /** The flip-flop with any gates around it. Absent if some of that is plain Verilog. */
  stages?: PathStage[];
  /** The latch that follows it. */
  lockUp?: { name: string; stage?: PathStage };
}

/** No chain inverts: every cell holds the bit that the scan-in was given. */
export interface InsertedChain {
  scanIn: string;
  scanOut: string;
  /** From the scan-in on. */
  cells: ChainCell[];
  /** It has some of the `leadingCells`, so it swaps no cells with other chains. */
  isLeading?: boolean;
}

export type Rule =
  | 'scan'
  | 'lock-up'
  | 'launch'
  | 'clock'
  | 'clock-gate'
  | 'reset'
  | 'latch'
  | 'macro'
  | 'bus'
  | 'loop'
  | 'floating'
  | 'excluded'
  | 'test-point';

/** A change, or something that could not be repaired. */
export interface Finding {
  rule: Rule;
  /** A net, an instance or a kind of cell, under its name in the netlist. */
  subject: string;
  text: string;
}

export interface AddedArea {
  /** In the unit of the Liberty file. Both are absent unless it gives an area for the cells. */
  before?: number;
  added?: number;
  /** How many more there are of each library cell. One that scan cells replaced counts below zero. */
  cells: Record<string, number>;
  /** Gates and storage that were added as plain Verilog, and have no area. */
  plain: number;
}
