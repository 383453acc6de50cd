/** The delays of a netlist, wherever they come from. Times are in ns. A pair has the time to fall, then that to rise. */
import type { PlacedCell } from '../../simulation/circuit.js';

export type Pair = [fall: number, rise: number];

export const LEVELS = [0, 1] as const;

/** Pin `from` going to the level `cause` takes pin `to` to the level `effect`. */
export interface Arc {
  from: string;
  to: string;
  cause: number;
  effect: number;
  early: number;
  late: number;
}

export interface WireDelay {
  early: number;
  late: Pair;
}

export interface CellDelays {
  arcs: Arc[];
  /** By pin. A recovery time is one too. */
  setups: Map<string, Pair>;
  /** From the net's driver to each input pin. */
  wires: Map<string, WireDelay>;
}

export interface NetlistDelays {
  cells: Map<PlacedCell, CellDelays>;
  /** By the node of an output port. */
  outputWires: Map<number, WireDelay>;
  /** The SDF file. Absent for Liberty. */
  file?: string;
  /** What the delays take for granted. */
  notes: string[];
}

export const noDelays = (): CellDelays => ({ arcs: [], setups: new Map(), wires: new Map() });

export function raiseSetup({ setups }: CellDelays, pin: string, level: number, time: number): void {
  const pair = setups.get(pin) ?? [-Infinity, -Infinity];
  pair[level] = Math.max(pair[level], time);
  setups.set(pin, pair);
}
