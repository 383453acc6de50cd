/** The wires of one module in a cell's model, and its expressions bit by bit. Bits count from the least significant. */
import type { ScanpackError } from '../../base/errors.js';
import { type VerilogExpression, type WireReference, widthOf } from '../design.js';
import { and, choose, constant, gate, type Logic, type LogicOperator, levelOf, not, or, UNKNOWN } from '../logic.js';
import { ALWAYS, type Drive, NEVER, resolveDrives, type Signal } from './drives.js';
import { type Model, Strength } from './model.js';
import type { Locate, Net, Nets } from './nets.js';

export type Reader = (net: Net) => Logic;

const BITWISE: Record<string, LogicOperator> = { '&': 'and', '|': 'or', '^': 'xor', '~^': 'xnor', '^~': 'xnor' };
const REDUCTIONS: Record<string, LogicOperator> = { ...BITWISE, '~&': 'nand', '~|': 'nor', '!': 'nor' };

/** `a === b`. Against an x that is 0 while the other is known, and unknown while the other may be an x too. */
function identical(one: Logic, other: Logic): Logic {
  if (one !== UNKNOWN && other !== UNKNOWN) return gate('xnor', [one, other]);
  const rest = one === UNKNOWN ? other : one;
  return rest === UNKNOWN ? ALWAYS : gate('xor', [rest, rest]);
}

export class Scope {
  private readonly buses = new Map<string, Net[]>();
  private readonly inputs = new Set<Net>();

  /** `ports` has the nets that the module shares with the one above it. */
  constructor(
    readonly nets: Nets,
    readonly model: Model,
    ports = new Map<string, Net[]>(),
  ) {
    for (const [name, bus] of ports) this.buses.set(name, bus);
    const netsOfPorts = (isInput: boolean): Net[] =>
      model.ports
        .filter((port) => (model.wires.get(port)?.direction === 'input') === isInput)
        .flatMap((port) => this.bus(port));
    for (const net of netsOfPorts(true)) this.inputs.add(net);
    for (const net of netsOfPorts(false)) this.inputs.delete(net);
  }

  readonly read: Reader = (net) => this.nets.value(net);

  locator(offset: number | undefined): Locate {
    return () => this.model.source.locate(offset);
  }

  error(offset: number | undefined, message: string): ScanpackError {
    return this.model.source.error(offset ?? this.model.offset, message);
  }

  /** A name that is not declared is a wire of one bit. */
  bus(name: string): Net[] {
    let bus = this.buses.get(name);
    if (bus) return bus;
    const { range, isRegister } = this.model.wires.get(name) ?? {};
    this.nets.spend(widthOf(range));
    bus = Array.from({ length: widthOf(range) }, (_, bit) => ({
      name: range ? `${name}[${range.right + bit * Math.sign(range.left - range.right)}]` : name,
      locate: this.locator(this.model.offset),
      drivers: [],
      isRegister,
    }));
    this.buses.set(name, bus);
    return bus;
  }

  targets(expression: VerilogExpression): Net[] {
    if (expression.kind === 'wire') return this.netsOf(expression);
    if (expression.kind === 'concatenation' && expression.copies === 1) {
      return expression.parts.toReversed().flatMap((part) => this.targets(part));
    }
    throw this.error(expression.offset, 'this cannot be driven');
  }

  /** Some models echo an input back onto it for their timing checks. Only a resistor there is part of the cell. */
  drive(net: Net, driver: () => Drive[]): void {
    this.nets.spend(1);
    const isWeak = ({ strengths }: Drive): boolean => Math.max(...strengths) < Strength.strong;
    net.drivers.push(this.inputs.has(net) ? () => driver().filter(isWeak) : driver);
  }

  width(expression: VerilogExpression): number {
    const widest = (parts: readonly VerilogExpression[]): number =>
      parts.reduce((most, part) => Math.max(most, this.width(part)), 0);
    switch (expression.kind) {
      case 'wire':
        return this.netsOf(expression).length;
      case 'constant':
        return expression.bits.length;
      case 'concatenation':
        return expression.copies * expression.parts.reduce((sum, part) => sum + this.width(part), 0);
      case 'unary':
        return expression.operator === '~' ? this.width(expression.operand) : 1;
      case 'chain':
        return expression.operator in BITWISE ? widest(expression.operands) : 1;
      case 'choice':
        return widest([expression.whenTrue, expression.whenFalse]);
    }
  }

  truth(expression: VerilogExpression, read = this.read): Logic {
    return or(...this.bits(expression, this.width(expression), read));
  }

  bit(expression: VerilogExpression, bit: number, read = this.read): Logic {
    return this.nets.nested((): Logic => {
      switch (expression.kind) {
        case 'wire': {
          const net = this.netsOf(expression).at(bit);
          return net ? read(net) : NEVER;
        }
        case 'constant': {
          const value = expression.bits[bit] ?? expression.padding;
          return value === '0' || value === '1' ? constant(value === '1') : UNKNOWN;
        }
        case 'concatenation': {
          const found = this.partAt(expression, bit);
          return found ? this.bit(...found, read) : NEVER;
        }
        case 'unary': {
          const { operator, operand } = expression;
          if (operator === '~') return not(this.bit(operand, bit, read));
          return bit > 0 ? NEVER : gate(REDUCTIONS[operator], this.bits(operand, this.width(operand), read));
        }
        case 'chain': {
          const { operator, operands } = expression;
          if (!(operator in BITWISE)) return bit > 0 ? NEVER : this.test(operator, operands, read);
          return gate(
            BITWISE[operator],
            operands.map((operand) => this.bit(operand, bit, read)),
          );
        }
        case 'choice': {
          const [one, zero] = [expression.whenTrue, expression.whenFalse].map((arm) => this.bit(arm, bit, read));
          return choose(this.truth(expression.condition, read), one, zero);
        }
      }
    });
  }

  /** Like `bit`, but it may float. Only wires, `?:` and concatenations pass a z on. */
  signal(expression: VerilogExpression, bit: number): Signal {
    return this.nets.nested((): Signal => {
      const net = expression.kind === 'wire' ? this.netsOf(expression).at(bit) : undefined;
      if (net && !net.isRegister) return resolveDrives(this.nets.passed(net));
      if (expression.kind === 'constant' && (expression.bits[bit] ?? expression.padding) === 'z') {
        return { data: UNKNOWN, on: NEVER };
      }
      const part = expression.kind === 'concatenation' && this.partAt(expression, bit);
      if (part) return this.signal(...part);
      if (expression.kind !== 'choice') return { data: this.bit(expression, bit), on: ALWAYS };
      const select = this.truth(expression.condition);
      const [one, zero] = [expression.whenTrue, expression.whenFalse].map((arm) => this.signal(arm, bit));
      const [floatsOne, floatsZero] = [one, zero].map(({ on }) => levelOf(on) === false);
      const data = floatsOne ? zero.data : floatsZero ? one.data : choose(select, one.data, zero.data);
      return { data, on: levelOf(one.on) && levelOf(zero.on) ? ALWAYS : choose(select, one.on, zero.on) };
    });
  }

  private bits(expression: VerilogExpression, width: number, read: Reader): Logic[] {
    this.nets.spend(width - 1);
    return Array.from({ length: width }, (_, bit) => this.bit(expression, bit, read));
  }

  private test(operator: string, operands: VerilogExpression[], read: Reader): Logic {
    if (operator === '&&' || operator === '||') {
      return gate(
        operator === '&&' ? 'and' : 'or',
        operands.map((operand) => this.truth(operand, read)),
      );
    }
    const width = Math.max(...operands.map((operand) => this.width(operand)));
    const [left, right] = operands.map((operand) => this.bits(operand, width, read));
    const same = left.map((one, bit) =>
      operator.length === 3 ? identical(one, right[bit]) : gate('xnor', [one, right[bit]]),
    );
    return operator[0] === '!' ? not(and(...same)) : and(...same);
  }

  private partAt(
    whole: VerilogExpression & { kind: 'concatenation' },
    bit: number,
  ): [VerilogExpression, number] | undefined {
    const width = this.width(whole);
    let rest = bit % (width / whole.copies);
    for (const part of bit < width ? whole.parts.toReversed() : []) {
      if (rest < this.width(part)) return [part, rest];
      rest -= this.width(part);
    }
    return undefined;
  }

  private netsOf({ name, select, offset }: WireReference): Net[] {
    const bus = this.bus(name);
    if (!select) return bus;
    const range = this.model.wires.get(name)?.range;
    const direction = range && range.left < range.right ? -1 : 1;
    const [high, low] = [select.left, select.right].map((index) => (index - (range?.right ?? 0)) * direction);
    if (!range || low < 0 || high < low || high >= bus.length) throw this.error(offset, `${name} has no such bits`);
    return bus.slice(low, high + 1);
  }
}
