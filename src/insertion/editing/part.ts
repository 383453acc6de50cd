/** What insertion knows of each cell, gate, assigned bit and `always` block: its role, and where its pins are written. */
import type { Cell } from '../../netlist/cell.js';
import type { WireReference } from '../../netlist/design.js';
import type { Scope } from './scope.js';

/** A bit of a wire in one scope. An output or inout port shares the nets outside it; an input port is a buffer. */
export type Net = number;
/** An open pin, or an x or z. */
export const OPEN: Net = -1;
export const ZERO: Net = 0;
export const ONE: Net = 1;

/** Where in its item a pin stands. */
export type Terminal =
  /** `pin` is a number for a connection by position. */
  | { at: 'connection'; pin: string | number; bit: number; width: number }
  | { at: 'terminal' | 'edge'; place: number }
  | { at: 'target'; bit: number }
  /** The condition of a tri-state assignment, or the one that opens a latch. */
  | { at: 'condition' }
  /** Wherever the item reads this bit as data, or where an `always` block assigns it. */
  | { at: 'read' | 'register'; wire: WireReference };

/** An input, by its place, and the level at which it acts. */
export interface ActiveInput {
  place: number;
  level: boolean;
}

export interface AsynchronousInput extends ActiveInput {
  /** Counts the sets and clears of one flip-flop, which must never act together. */
  rank: number;
}

/** What an input must carry during the shift. */
export type ShiftDrive = 'low' | 'high' | 'scanIn' | 'inverseScanIn';

export interface StoredBit {
  /** Follows the instance's name where a cell has several. */
  suffix: string;
  /** Its `level` is the one that the active edge leads to. */
  clock: ActiveInput;
  output: number;
  isOutputInverted: boolean;
  /** By place. An `always` block needs none. */
  drives: Map<number, ShiftDrive>;
}

/** A `box` is anything whose outputs are not known: a macro, a cell that is not understood, or an x. */
export type Role =
  'logic' | 'buffer' | 'inverter' | 'flip-flop' | 'latch' | 'clock-gate' | 'tri-state' | 'pull' | 'box';

/** All instances of a cell share one. */
export interface PartKind {
  role: Role;
  inputs: Terminal[];
  outputs: Terminal[];
  cell?: Cell;
  /** Of each output that is constant. */
  levels?: (boolean | undefined)[];
  bits?: StoredBit[];
  asynchronous?: AsynchronousInput[];
  /** What opens a latch, also that of a clock gate, whose clock is the only entry. */
  opening?: ActiveInput[];
  /** What turns a tri-state driver on. For a clock gate, each pin that does so by itself. */
  enables?: ActiveInput[];
  /** The places of the inputs that a box may drive as well. */
  doubtful?: Set<number>;
  /** It is a box whose ports nothing declares. */
  isUndeclared?: boolean;
  /** Why a cell with storage counts as a box. */
  flaw?: string;
}

export interface Part {
  scope: Scope;
  /** Among the items of the scope's module. */
  index: number;
  kind: PartKind;
  inputs: Net[];
  outputs: Net[];
  /** The inputs of all parts are numbered through, and this is the number of the first. */
  firstPin: number;
}

/** An input or an output of a part. */
export interface Pin {
  part: Part;
  place: number;
}

export const inputNumber = ({ part, place }: Pin): number => part.firstPin + place;
export const netInto = ({ part, place }: Pin): Net => part.inputs[place];
