/** The parts of Verilog that gate-level netlists use, as parsed. Every `offset` is a place in the source. */

export type Bit = '0' | '1' | 'x' | 'z';

/** As written: `[left:right]`. */
export interface Range {
  left: number;
  right: number;
}

export type Expression = { offset: number } & (
  | { kind: 'net'; name: string; select?: Range }
  /** Least significant first. `padding` extends it to a wider context. */
  | { kind: 'constant'; bits: Bit[]; padding: Bit; sized: boolean }
  | { kind: 'concatenation'; parts: Expression[]; copies: number }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'chain'; operator: string; operands: Expression[] }
  | { kind: 'choice'; condition: Expression; whenTrue: Expression; whenFalse: Expression }
);

export interface Assignment {
  kind: 'assign';
  target: Expression;
  value: Expression;
  offset: number;
}

export type Statement =
  | Assignment
  | { kind: 'block'; statements: Statement[] }
  | { kind: 'if'; condition: Expression; whenTrue: Statement; whenFalse?: Statement };

export interface Always {
  kind: 'always';
  /** Empty when the block waits for levels. */
  edges: { rising: boolean; signal: Expression }[];
  body: Statement;
  offset: number;
}

export interface Connection {
  /** Absent when connected by position. */
  pin?: string;
  value?: Expression;
  offset: number;
}

export interface Instance {
  kind: 'instance';
  type: string;
  isPrimitive: boolean;
  name?: string;
  connections: Connection[];
  offset: number;
}

export type Direction = 'input' | 'output' | 'inout';

export interface Declaration {
  range?: Range;
  direction?: Direction;
  offset: number;
}

export interface Module {
  name: string;
  ports: string[];
  declarations: Map<string, Declaration>;
  items: (Assignment | Always | Instance)[];
  offset: number;
}

export const MAX_WIDTH = 65_536;

export function widthOf(range: Range | undefined): number {
  return range ? Math.abs(range.left - range.right) + 1 : 1;
}
