/** What a library cell does. */
import type { Logic } from './logic.js';

export interface CellOutput {
  pin: string;
  /** Absent when the library gives no function. */
  logic?: Logic;
  /** True while the output is off. */
  threeState?: Logic;
}

export interface CellFlipFlop {
  /** The names by which the cell's functions read the state and its inverse. */
  state: string;
  inverse?: string;
  next: Logic;
  clock: Logic;
  clear?: Logic;
  preset?: Logic;
  /** The state and its inverse while clear and preset are both active: L, H, or anything else for unknown. */
  whenBoth?: [string?, string?];
  scanEnable?: Logic;
  scanIn?: Logic;
}

export interface Cell {
  /** The signal pins, in the library's order. */
  pins: string[];
  /** Pins of any width that no function reads: power, and the buses of memories. */
  ignored: string[];
  outputs: CellOutput[];
  flipFlops: CellFlipFlop[];
  /** The latch of a clock gate, open while the clock is low. */
  gateLatch?: { state: string; clock: Logic; enable: Logic };
}

export type CellLibrary = Map<string, () => Cell>;
