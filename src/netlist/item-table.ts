/**
 * A module's items as numbers. Gates and instances are nearly all of a netlist, and as objects a million of them keep the
 * garbage collector busier than the parser. Each is one record here, from which `at` makes the object anew:
 *
 *   instance    type, offset, and for each connection: pin, offset, expression
 *   primitive   type, offset, and an expression for each terminal
 *   flip-flop   NONE, offset, output, input
 *
 * An expression is two numbers: a whole wire and its offset, or NONE and a place in `expressions`.
 */
import { IntList } from '../base/int-list.js';
import type { Connection, ModuleItem, PrimitiveType, VerilogExpression, WireReference } from './design.js';
import type { WireTable } from './wire-table.js';

const Kind = { instance: 0, primitive: 1, flipFlop: 2, other: 3 } as const;
const NONE = -1;
const HEAD = 2;
const EXPRESSION = 2;
const CONNECTION = 2 + EXPRESSION;

const offsetIn = (field: number): number | undefined => (field === NONE ? undefined : field >>> 0);

/** An array of items is one too. */
export interface ItemList {
  readonly length: number;
  at(index: number): ModuleItem | undefined;
}

export class ItemTable implements ItemList {
  private readonly kinds = new IntList();
  private readonly starts = new IntList();
  private readonly fields = new IntList();
  /** For an instance or a primitive, its name. An assignment or an `always` block is kept whole. */
  private readonly attached: (string | ModuleItem | undefined)[] = [];
  private readonly expressions: (VerilogExpression | undefined)[] = [undefined];
  /** The names of types and pins. */
  private readonly words: string[] = [];
  private readonly wordNumbers = new Map<string, number>();

  constructor(private readonly wires: WireTable) {
    this.starts.push(0);
  }

  get length(): number {
    return this.kinds.length;
  }

  push(item: ModuleItem): void {
    if (item.kind === 'instance') {
      this.begin(Kind.instance, item.name, item.type, item.offset);
      for (const { pin, value, offset } of item.connections) {
        this.fields.push(this.wordNumber(pin));
        this.fields.push(offset ?? NONE);
        this.pushExpression(value);
      }
    } else if (item.kind === 'primitive') {
      this.begin(Kind.primitive, item.name, item.type, item.offset);
      for (const terminal of item.terminals) this.pushExpression(terminal);
    } else if (item.kind === 'flip-flop') {
      this.begin(Kind.flipFlop, undefined, undefined, item.offset);
      this.pushExpression(item.output);
      this.pushExpression(item.input);
    } else {
      this.begin(Kind.other, item, undefined, item.offset);
    }
    this.starts.push(this.fields.length);
  }

  at(index: number): ModuleItem {
    const kind = this.kinds.items[index];
    if (kind === Kind.other) return this.attached[index] as ModuleItem;
    const fields = this.fields.items;
    const start = this.starts.items[index];
    const end = this.starts.items[index + 1];
    const offset = offsetIn(fields[start + 1]);
    const name = this.attached[index] as string;
    if (kind === Kind.instance) {
      const connections = this.connectionsBetween(start + HEAD, end);
      return { kind: 'instance', type: this.words[fields[start]], name, connections, offset };
    }
    const terminals = this.terminalsBetween(start + HEAD, end);
    if (kind === Kind.flipFlop)
      return { kind: 'flip-flop', output: terminals[0] as WireReference, input: terminals[1], offset };
    return { kind: 'primitive', type: this.words[fields[start]] as PrimitiveType, name, terminals, offset };
  }

  /** Without making their objects. */
  forEachInstance(visit: (type: string, name: string, index: number) => void): void {
    for (let index = 0; index < this.length; index++) {
      if (this.kinds.items[index] !== Kind.instance) continue;
      visit(this.words[this.fields.items[this.starts.items[index]]], this.attached[index] as string, index);
    }
  }

  /** Names the pins of an instance that is connected by position, as far as `ports` go. */
  namePins(index: number, ports: readonly { name: string }[]): void {
    const fields = this.fields.items;
    const first = this.starts.items[index] + HEAD;
    for (let at = first, place = 0; at < this.starts.items[index + 1]; at += CONNECTION, place++) {
      if (fields[at] === NONE) fields[at] = this.wordNumber(ports[place]?.name);
    }
  }

  private begin(kind: number, attached: string | ModuleItem | undefined, type?: string, offset?: number): void {
    this.kinds.push(kind);
    this.attached.push(attached);
    this.fields.push(this.wordNumber(type));
    this.fields.push(offset ?? NONE);
  }

  private wordNumber(word: string | undefined): number {
    if (word === undefined) return NONE;
    const known = this.wordNumbers.get(word);
    if (known !== undefined) return known;
    this.wordNumbers.set(word, this.words.length);
    return this.words.push(word) - 1;
  }

  private pushExpression(expression: VerilogExpression | undefined): void {
    if (expression?.kind === 'wire' && !expression.select) {
      this.fields.push(this.wires.find(expression));
      this.fields.push(expression.offset ?? NONE);
    } else {
      this.fields.push(NONE);
      this.fields.push(expression ? this.expressions.push(expression) - 1 : 0);
    }
  }

  private expressionAt(at: number): VerilogExpression | undefined {
    const fields = this.fields.items;
    const number = fields[at];
    if (number === NONE) return this.expressions[fields[at + 1]];
    return {
      kind: 'wire',
      name: this.wires.names[number],
      select: undefined,
      offset: offsetIn(fields[at + 1]),
      number,
    };
  }

  private connectionsBetween(start: number, end: number): Connection[] {
    const fields = this.fields.items;
    const connections = new Array<Connection>((end - start) / CONNECTION);
    for (let at = start, place = 0; at < end; at += CONNECTION, place++) {
      const pin = fields[at] === NONE ? undefined : this.words[fields[at]];
      connections[place] = { pin, value: this.expressionAt(at + 2), offset: offsetIn(fields[at + 1]) };
    }
    return connections;
  }

  private terminalsBetween(start: number, end: number): VerilogExpression[] {
    const terminals = new Array<VerilogExpression>((end - start) / EXPRESSION);
    for (let at = start, place = 0; at < end; at += EXPRESSION, place++) {
      terminals[place] = this.expressionAt(at) as VerilogExpression;
    }
    return terminals;
  }
}
