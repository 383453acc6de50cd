/** The nets of one instance of a module, and its expressions as gates. Buses run least significant bit first. */
import { counted, grouped } from '../../base/numbers.js';
import {
  type Constant,
  MAX_WIDTH,
  type VerilogBit,
  type VerilogExpression,
  type Wire,
  widthOf,
} from '../../netlist/design.js';
import { wiresRead } from '../../netlist/references.js';
import { Gate, type GateType } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';
import type { ModuleWires } from './module-wires.js';

type Kind<K> = Extract<VerilogExpression, { kind: K }>;

const CONSTANTS: Record<VerilogBit, GateType> = { 0: Gate.zero, 1: Gate.one, x: Gate.unknown, z: Gate.unknown };
const OPERATORS: Record<string, GateType> = {
  '&': Gate.and,
  '&&': Gate.and,
  '~&': Gate.nand,
  '|': Gate.or,
  '||': Gate.or,
  '!=': Gate.or,
  '~|': Gate.nor,
  '!': Gate.nor,
  '==': Gate.nor,
  '^': Gate.xor,
  '~^': Gate.xnor,
  '^~': Gate.xnor,
};
const GIVES_ONE_BIT = new Set(['&&', '||', '==', '!=']);

/** In a signed context, the highest bit fills those above it. */
export function constantBit({ bits, padding }: Constant, bit: number, signed: boolean): VerilogBit {
  return bits[bit] ?? (signed ? bits[bits.length - 1] : padding);
}

export class ModuleScope {
  /** By the wire's number. One without a range is held as its net: most are such, and arrays would take far more memory. */
  private readonly nets: (Net | Net[] | undefined)[];

  /** `prefix` is the instance's path with a dot at its end, or '' for the top module. */
  constructor(
    readonly builder: CircuitBuilder,
    private readonly wires: ModuleWires,
    readonly prefix: string,
  ) {
    this.nets = new Array(wires.table.names.length);
  }

  bitNames(name: string): string[] {
    const { range } = this.wires.table.wire(this.wires.table.numberOf(name));
    if (!range) return [this.prefix + name];
    const step = range.left >= range.right ? 1 : -1;
    return Array.from({ length: widthOf(range) }, (_, bit) => `${this.prefix}${name}[${range.right + bit * step}]`);
  }

  bus(name: string): Net[] {
    const nets = this.netsOfWire(this.wires.table.numberOf(name));
    return typeof nets === 'number' ? [nets] : nets;
  }

  /** The nets that an assignment or an output drives. */
  targets(expression: VerilogExpression): Net[] {
    if (expression.kind === 'wire') this.noteIfInput(expression);
    else for (const reference of wiresRead(expression)) this.noteIfInput(reference);
    return this.netsOf(expression);
  }

  /** Of an expression that must be nothing but nets. */
  netsOf(expression: VerilogExpression): Net[] {
    if (expression.kind === 'wire') return this.select(expression);
    if (expression.kind === 'concatenation' && expression.copies === 1) {
      return expression.parts.toReversed().flatMap((part) => this.netsOf(part));
    }
    throw this.builder.source.error(expression.offset, 'only nets can be driven, not constants or expressions');
  }

  /** One unsigned operand makes the whole expression unsigned, and a select is always unsigned. */
  isSigned(expression: VerilogExpression): boolean {
    switch (expression.kind) {
      case 'wire':
        return !expression.select && Boolean(this.declarationOf(expression).signed);
      case 'constant':
        return Boolean(expression.signed);
      case 'concatenation':
        return false;
      case 'unary':
        return expression.operator === '~' && this.isSigned(expression.operand);
      case 'chain':
        return !GIVES_ONE_BIT.has(expression.operator) && expression.operands.every((one) => this.isSigned(one));
      case 'choice':
        return this.isSigned(expression.whenTrue) && this.isSigned(expression.whenFalse);
    }
  }

  constant(bit: VerilogBit): Net {
    return this.builder.gate(CONSTANTS[bit]);
  }

  /** The width that an expression has by itself. */
  width(expression: VerilogExpression): number {
    switch (expression.kind) {
      case 'wire':
        return widthOf(expression.select ?? this.declarationOf(expression).range);
      case 'constant':
        return expression.bits.length;
      case 'concatenation':
        return this.concatenationWidth(expression);
      case 'unary':
        return expression.operator === '~' ? this.width(expression.operand) : 1;
      case 'chain':
        return GIVES_ONE_BIT.has(expression.operator) ? 1 : this.widest(expression.operands);
      case 'choice':
        return this.widest([expression.whenTrue, expression.whenFalse]);
    }
  }

  /** `port` says in the error what the expression is connected to. */
  checkWidth(expression: VerilogExpression, width: number, port: string): void {
    const given = this.width(expression);
    if (given === width || (expression.kind === 'constant' && !expression.sized)) return;
    throw this.builder.source.error(
      expression.offset,
      `${port} has ${counted(width, 'bit')}, and is connected to ${given}`,
    );
  }

  /** The lowest bit. */
  value(expression: VerilogExpression): Net {
    if (expression.kind !== 'wire') return this.values(expression, 1)[0];
    const nets = expression.select ? this.select(expression) : this.netsOfWire(this.wires.table.find(expression));
    return typeof nets === 'number' ? nets : nets[0];
  }

  /** The low `width` bits. Operands are widened before they are operated on, so `~a` has ones above `a`. */
  values(expression: VerilogExpression, width: number, signed = this.isSigned(expression)): Net[] {
    const { builder } = this;
    const bitwise = (make: (bit: number) => Net): Net[] => Array.from({ length: width }, (_, bit) => make(bit));
    const widened = (nets: Net[]): Net[] =>
      bitwise((bit) => nets[bit] ?? (signed ? nets[nets.length - 1] : builder.gate(Gate.zero)));
    switch (expression.kind) {
      case 'wire':
        return widened(this.select(expression));
      case 'constant':
        return bitwise((bit) => this.constant(constantBit(expression, bit, signed)));
      case 'concatenation': {
        const total = this.width(expression);
        const once = expression.parts.toReversed().flatMap((part) => this.ownValues(part));
        return bitwise((bit) => (bit < total ? once[bit % once.length] : builder.gate(Gate.zero)));
      }
      case 'unary':
        if (expression.operator === '~')
          return this.values(expression.operand, width, signed).map((net) => builder.not(net));
        return widened([builder.gate(OPERATORS[expression.operator], this.ownValues(expression.operand))]);
      case 'chain': {
        if (GIVES_ONE_BIT.has(expression.operator)) return widened([this.test(expression)]);
        const operands = expression.operands.map((operand) => this.values(operand, width, signed));
        const column = (bit: number): Net[] => operands.map((nets) => nets[bit]);
        return bitwise((bit) => builder.gate(OPERATORS[expression.operator], column(bit)));
      }
      case 'choice': {
        const select = this.truth(expression.condition);
        const [whenTrue, whenFalse] = [
          this.values(expression.whenTrue, width, signed),
          this.values(expression.whenFalse, width, signed),
        ];
        return bitwise((bit) => builder.choose(select, whenTrue[bit], whenFalse[bit]));
      }
    }
  }

  /** 1 when any bit is. */
  truth(expression: VerilogExpression): Net {
    const nets = this.ownValues(expression);
    return nets.length === 1 ? nets[0] : this.builder.gate(Gate.or, nets);
  }

  /** A wire gets its nets when it is first named. */
  private netsOfWire(number: number): Net | Net[] {
    const known = this.nets[number];
    if (known !== undefined) return known;
    const { builder } = this;
    const name = this.wires.table.names[number];
    const { range, pull } = this.wires.table.wire(number);
    const nets = range ? this.bitNames(name).map((bit) => builder.net(bit)) : builder.net(this.prefix + name);
    this.nets[number] = nets;
    if (pull) for (const net of [nets].flat()) builder.shared.pull(net, pull === '1');
    return nets;
  }

  private declarationOf(reference: Kind<'wire'>): Wire {
    return this.wires.table.wire(this.wires.table.find(reference));
  }

  private noteIfInput(reference: Kind<'wire'>): void {
    if (!this.wires.inputs.has(this.wires.table.find(reference))) return;
    this.builder.notes.add('inputs that their own module drives are simulated as inouts', this.prefix + reference.name);
  }

  private ownValues(expression: VerilogExpression): Net[] {
    return this.values(expression, this.width(expression));
  }

  private widest(expressions: VerilogExpression[]): number {
    return expressions.reduce((widest, expression) => Math.max(widest, this.width(expression)), 0);
  }

  private concatenationWidth({ parts, copies, offset }: Kind<'concatenation'>): number {
    const width = copies * parts.reduce((sum, part) => sum + this.width(part), 0);
    if (width <= MAX_WIDTH) return width;
    throw this.builder.source.error(
      offset,
      `wider than ${grouped(MAX_WIDTH)} bits, which is the limit`,
      'limit-exceeded',
    );
  }

  /** A logical operator or a comparison. */
  private test({ operator, operands }: Kind<'chain'>): Net {
    const { builder } = this;
    if (operator === '&&' || operator === '||') {
      const truths = operands.map((operand) => this.truth(operand));
      return builder.gate(OPERATORS[operator], truths);
    }
    const signed = operands.every((operand) => this.isSigned(operand));
    const [left, right] = operands.map((operand) => this.values(operand, this.widest(operands), signed));
    const differences = left.map((net, bit) => builder.gate(Gate.xor, [net, right[bit]]));
    return builder.gate(OPERATORS[operator], differences);
  }

  private select(reference: Kind<'wire'>): Net[] {
    const { name, select, offset } = reference;
    if (!select) {
      const nets = this.netsOfWire(this.wires.table.find(reference));
      if (typeof nets === 'number') return [nets];
      this.builder.spend(nets.length - 1);
      return nets;
    }
    const { range } = this.declarationOf(reference);
    this.builder.spend(widthOf(select) - 1);
    if (!range) throw this.builder.source.error(offset, `${name} is not declared as a bus`);
    const step = range.left >= range.right ? 1 : -1;
    const [low, high] = [(select.right - range.right) * step, (select.left - range.right) * step];
    if (low < 0 || high < low || high >= widthOf(range)) {
      const wanted = select.left === select.right ? select.left : `${select.left}:${select.right}`;
      throw this.builder.source.error(
        offset,
        `${name}[${wanted}] does not lie within ${name}[${range.left}:${range.right}]`,
      );
    }
    return this.bus(name).slice(low, high + 1);
  }
}
