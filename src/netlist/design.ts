/**
 * A netlist as its file has it: modules with their ports, wires and items, under the file's own names. It is plain data
 * that may be edited, and then written as Verilog or flattened for simulation.
 *
 *   module top (input a, output y);     Module, with two ModulePorts
 *     wire [1:0] w;                     Wire, as are a and y
 *     INV u (.A(a), .Y(w[0]));          Instance, whose pins are connected to expressions
 *     assign y = w[0];                  WireAssignment
 *   endmodule
 *
 * Names have no escapes. Expressions may be shared, so they are replaced and never changed.
 */
import type { Locator } from '../text/source.js';
import type { CellLibrary } from './cell.js';

export const MAX_WIDTH = 65_536;

export interface Located {
  /** Where it stands in the design's source. What an edit adds has none. */
  offset?: number;
}

export type VerilogBit = '0' | '1' | 'x' | 'z';

/** As written: `[left:right]`. */
export interface BitRange {
  readonly left: number;
  readonly right: number;
}

export interface WireReference extends Located {
  kind: 'wire';
  name: string;
  select?: BitRange;
  /** From the reader, to find the wire without a search. Only the name counts, so an edit can ignore this. */
  number?: number;
}

export interface Constant extends Located {
  kind: 'constant';
  /** Least significant first. */
  bits: VerilogBit[];
  /** Extends it to a wider context that is unsigned. */
  padding: VerilogBit;
  sized: boolean;
  signed?: boolean;
}

export type VerilogExpression = Readonly<
  | WireReference
  | Constant
  | (Located & { kind: 'concatenation'; parts: VerilogExpression[]; copies: number })
  | (Located & { kind: 'unary'; operator: string; operand: VerilogExpression })
  | (Located & { kind: 'chain'; operator: string; operands: VerilogExpression[] })
  | (Located & {
      kind: 'choice';
      condition: VerilogExpression;
      whenTrue: VerilogExpression;
      whenFalse: VerilogExpression;
    })
>;

export interface WireAssignment extends Located {
  kind: 'assign';
  target: VerilogExpression;
  value: VerilogExpression;
}

export type ProceduralStatement =
  | (WireAssignment & { blocking: boolean })
  | { kind: 'block'; statements: ProceduralStatement[] }
  | { kind: 'if'; condition: VerilogExpression; whenTrue: ProceduralStatement; whenFalse?: ProceduralStatement };

/** Flip-flops or latches that are not mapped to cells. */
export interface Always extends Located {
  kind: 'always';
  /** Empty when the block waits for levels. */
  edges: { rising: boolean; signal: VerilogExpression }[];
  body: ProceduralStatement;
}

export interface Connection extends Located {
  /** Absent only when connected by position to something whose order of pins the netlist does not give. */
  pin?: string;
  /** Absent when the pin is left open. */
  value?: VerilogExpression;
}

/** Of a module or a library cell. */
export interface Instance extends Located {
  kind: 'instance';
  type: string;
  name: string;
  connections: Connection[];
}

export const PRIMITIVE_TYPES = [
  ...(['and', 'nand', 'or', 'nor', 'xor', 'xnor', 'buf', 'not'] as const),
  ...(['bufif0', 'bufif1', 'notif0', 'notif1', 'pullup', 'pulldown'] as const),
];
export type PrimitiveType = (typeof PRIMITIVE_TYPES)[number];

/** One of Verilog's own gates. */
export interface Primitive extends Located {
  kind: 'primitive';
  type: PrimitiveType;
  name?: string;
  /** The outputs, and then the inputs. Only `buf` and `not` can have several outputs, and a pull has no input. */
  terminals: VerilogExpression[];
}

/** The DFF of a `.bench` file, which names no clock and captures once a cycle. */
export interface ClocklessFlipFlop extends Located {
  kind: 'flip-flop';
  output: WireReference;
  input: VerilogExpression;
}

export type ModuleItem = WireAssignment | Always | Instance | Primitive | ClocklessFlipFlop;

export type PortDirection = 'input' | 'output' | 'inout';

/** It has the width of the wire of its name. In a `.bench` file, one wire may be several ports. */
export interface ModulePort extends Located {
  name: string;
  direction: PortDirection;
}

/** A net, or with a range a bus of nets. */
export interface Wire {
  readonly range?: BitRange;
  readonly signed?: boolean;
  /** The value of a `tri0` or `tri1` while nothing drives it. */
  readonly pull?: '0' | '1';
}

export interface Module extends Located {
  name: string;
  ports: ModulePort[];
  /** All of them: ports and registers too, and those that the file uses without declaring them. */
  wires: Map<string, Wire>;
  /** In file order. A module without any is a black box, or declares the pins of a library cell. */
  items: ModuleItem[];
  /** What gives registers their first values. */
  initial: ProceduralStatement[];
}

export interface Design {
  language: 'verilog' | 'bench';
  source: Locator;
  /** In file order. */
  modules: Map<string, Module>;
  top: Module;
  library: CellLibrary;
  /** The UDPs and cell models that the netlist's own files carry, as they are written. `library` has their cells. */
  modelTexts?: string[];
  /** Modules and cells whose outputs are to be unknown. They need no definition. */
  blackBoxes?: ReadonlySet<string>;
}

export const SINGLE_WIRE: Wire = {};

export function emptyModule(name: string, offset?: number): Module {
  return { name, ports: [], wires: new Map(), items: [], initial: [], offset };
}

export function widthOf(range: BitRange | undefined): number {
  return range ? Math.abs(range.left - range.right) + 1 : 1;
}
