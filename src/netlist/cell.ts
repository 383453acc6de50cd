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
  pulls?: CellPull[];
  /** The levels that its supply pins need for its functions to hold. */
  supplies?: { pin: string; level: boolean }[];
  /** Kinds of cell that it belongs to and that the user should hear of. */
  notes?: string[];
  /** The latch of a clock gate, open while the clock is low. */
  gateLatch?: { state: string; clock: Logic; enable: Logic };
}

export type CellLibrary = Map<string, () => Cell>;

/** Whether two definitions are written alike in all that is simulated. */
export function sameCell(one: Cell, other: Cell): boolean {
  const text = ({ pins, outputs, flipFlops, pulls, gateLatch }: Cell): string =>
    JSON.stringify([
      pins.toSorted(),
      outputs.map((output) => JSON.stringify(output)).sort(),
      flipFlops,
      pulls,
      gateLatch,
    ]);
  return text(one) === text(other);
}
