/** What a library cell does. */
import type { Logic } from './logic.js';

export type DriveStrength = 'strong' | 'weak' | 'off';

export interface CellOutput {
  pin: string;
  /** Absent when the library gives no function. */
  logic?: Logic;
  /** True while the output is off. */
  threeState?: Logic;
  /** True while its value is unknown. */
  unknownWhen?: Logic;
  /** How it drives a 0 and a 1, unless both strongly. */
  strengths?: [DriveStrength, DriveStrength];
  /** The library does not say whether it drives at all. */
  mayFloat?: boolean;
}

/** A resistor on a pin. */
export interface CellPull {
  pin: string;
  /** Absent for a bus holder, whose value is not known. */
  level?: boolean;
  when: Logic;
}

/** What flip-flops and latches share. Any function of the cell may read any of its states. */
export interface CellStorage {
  /** The names by which the cell's functions read the state and its inverse. */
  state: string;
  inverse?: string;
  clear?: Logic;
  preset?: Logic;
  /** The state and its inverse while clear and preset are both active: L, H, or anything else for unknown. */
  whenBoth?: [string?, string?];
}

export interface CellFlipFlop extends CellStorage {
  next: Logic;
  clock: Logic;
  scanEnable?: Logic;
  scanIn?: Logic;
}

/** It follows `data` while `enable` is true, and holds otherwise. A clock gate is a latch and a gate. */
export interface CellLatch extends CellStorage {
  enable: Logic;
  data: Logic;
}

export interface Cell {
  /** The signal pins, in the library's order. */
  pins: string[];
  /** Pins of any width that no function reads: power, and the buses of memories. */
  ignored: string[];
  outputs: CellOutput[];
  flipFlops: CellFlipFlop[];
  latches?: CellLatch[];
  pulls?: CellPull[];
  /** The levels that its supply pins need for its functions to hold. */
  supplies?: { pin: string; level: boolean }[];
  /** Kinds of cell that it belongs to and that the user should hear of. */
  notes?: string[];
  /** The latch of a clock gate, open while the clock is low. It is among `latches` too. */
  gateLatch?: { state: string; clock: Logic; enable: Logic };
}

export type CellLibrary = Map<string, () => Cell>;

/** Whether two definitions are written alike in all that is simulated. */
export function sameCell(one: Cell, other: Cell): boolean {
  const text = ({ pins, outputs, flipFlops, latches = [], pulls, gateLatch }: Cell): string =>
    JSON.stringify([
      pins.toSorted(),
      outputs.map((output) => JSON.stringify(output)).sort(),
      flipFlops,
      latches,
      pulls,
      gateLatch,
    ]);
  return text(one) === text(other);
}
