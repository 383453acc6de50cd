/** What a library cell does. */
import { equivalent, type Logic, substitute } from './logic.js';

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
  /** All its ports in their order, for connecting by position. Only Verilog gives that. */
  order?: string[];
  /** Ports of several bits, with their pins from the least significant. */
  buses?: Map<string, string[]>;
  outputs: CellOutput[];
  flipFlops: CellFlipFlop[];
  latches?: CellLatch[];
  pulls?: CellPull[];
  /** The levels that its supply pins need for its functions to hold. */
  supplies?: { pin: string; level: boolean }[];
  /** In the library's own unit. Only Liberty gives it. */
  area?: number;
  /** It is not for general use: a `dont_use` cell, a pad, or a cell of the power intent. */
  isReserved?: boolean;
  /** Kinds of cell that it belongs to and that the user should hear of. */
  notes?: string[];
}

export type CellLibrary = Map<string, () => Cell>;

const FUNCTIONS = new Set(
  'logic threeState unknownWhen when next clock scanEnable scanIn enable data clear preset'.split(' '),
);

/** The cell with each of its functions replaced. */
export function mapFunctions(cell: Cell, replace: (logic: Logic) => Logic): Cell {
  const mapped = <Part extends object>(part: Part): Part =>
    Object.fromEntries(
      Object.entries(part).map(([key, value]) => [key, FUNCTIONS.has(key) && value ? replace(value) : value]),
    ) as Part;
  const { outputs, flipFlops, latches = [], pulls = [] } = cell;
  return {
    ...cell,
    outputs: outputs.map(mapped),
    flipFlops: flipFlops.map(mapped),
    latches: latches.map(mapped),
    pulls: pulls.map(mapped),
  };
}

export function functionsOf(cell: Cell): Logic[] {
  const functions: Logic[] = [];
  mapFunctions(cell, (logic) => functions[functions.push(logic) - 1]);
  return functions;
}

/** What is simulated of a cell, in a fixed order, and with its states named by their place. */
function comparable(cell: Cell): { shape: string; functions: (Logic | undefined)[] } {
  const storage = [...cell.flipFlops, ...(cell.latches ?? [])];
  const names = new Map<string | undefined, Logic>();
  const whenBoth = storage.map(({ state, inverse, clear, preset, whenBoth: levels }, place) => {
    const [shown, inverseShown] = [levels?.[0], levels?.[1]].map((level) =>
      clear && preset && /^[LH]$/.test(level ?? '') ? level : 'X',
    );
    const isOpposite = /^(LH|HL|XX)$/.test(`${shown}${inverseShown}`);
    names
      .set(state, `${place} `)
      .set(inverse, isOpposite ? { type: 'nand', inputs: [`${place} `] } : `${place} ${inverseShown}`);
    return shown;
  });
  const renamed = mapFunctions(cell, (logic) => substitute(logic, (name) => names.get(name) ?? name));
  const { flipFlops, latches = [], pulls = [] } = renamed;
  const outputs = renamed.outputs.toSorted((one, other) => (one.pin < other.pin ? -1 : 1));
  return {
    shape: JSON.stringify([
      cell.pins.toSorted(),
      outputs.map(({ pin, logic, strengths, mayFloat }) => [pin, logic === undefined, strengths, mayFloat]),
      pulls.map(({ pin, level }) => [pin, level]),
      flipFlops.length,
      whenBoth,
    ]),
    functions: [
      ...outputs.flatMap(({ logic, threeState, unknownWhen }) => [logic, threeState, unknownWhen]),
      ...flipFlops.flatMap(({ next, clock, clear, preset }) => [next, clock, clear, preset]),
      ...latches.flatMap(({ data, enable, clear, preset }) => [data, enable, clear, preset]),
      ...pulls.map(({ when }) => when),
    ],
  };
}

/** Whether two definitions do the same on known inputs, however they are written. */
export function sameCell(one: Cell, other: Cell): boolean {
  const [ours, theirs] = [one, other].map(comparable);
  return ours.shape === theirs.shape && ours.functions.every((logic, at) => equivalent(logic, theirs.functions[at]));
}
