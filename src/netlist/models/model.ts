/** A cell's Verilog module, as far as it says what the cell does. */
import type { SourceText } from '../../text/source.js';
import type { Always, BitRange, Connection, PortDirection, VerilogExpression } from '../design.js';

/** Verilog's levels of strength. */
export const Strength = { highz: 0, small: 1, medium: 2, weak: 3, large: 4, pull: 5, strong: 6, supply: 7 } as const;

/** For a 0 and for a 1. */
export type Strengths = readonly [number, number];

export const STRONG: Strengths = [Strength.strong, Strength.strong];

export interface ModelAssignment {
  kind: 'assign';
  target: VerilogExpression;
  /** An error counts only if an output depends on it. Models hold much that only their timing checks read. */
  value: VerilogExpression | Error;
  strengths: Strengths;
  offset?: number;
}

/** Of a gate, a switch, a UDP or a module. */
export interface ModelInstance {
  kind: 'instance';
  type: string;
  name?: string;
  connections: Connection[];
  strengths?: Strengths;
  /** After a `#`: a delay, or for a module its parameters. */
  hasParameters: boolean;
  offset: number;
}

export interface ModelAlways extends Always {
  /** What it waits for a change of, if it lists that. */
  levels?: VerilogExpression[];
}

export interface ModelWire {
  range?: BitRange;
  direction?: PortDirection;
  isRegister?: boolean;
  /** The value of a register that nothing assigns. */
  initial?: VerilogExpression;
}

export interface Model {
  name: string;
  source: SourceText;
  offset: number;
  ports: string[];
  wires: Map<string, ModelWire>;
  items: (ModelAssignment | ModelInstance | ModelAlways)[];
}
