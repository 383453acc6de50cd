/** Expressions, bit by bit. Lists run from the least significant bit. */
import {
  type Module,
  type VerilogBit,
  type VerilogExpression,
  type WireReference,
  widthOf,
} from '../../netlist/design.js';
import { wireReference } from '../../netlist/edit.js';
import { wiresRead } from '../../netlist/references.js';

const GIVES_ONE_BIT = new Set(['&&', '||', '==', '!=']);

export function literal(bit: VerilogBit): VerilogExpression {
  return { kind: 'constant', bits: [bit], padding: '0', sized: true };
}

export const levelLiteral = (level: boolean): VerilogExpression => literal(level ? '1' : '0');

export function operandsOf(expression: VerilogExpression): readonly VerilogExpression[] {
  switch (expression.kind) {
    case 'concatenation':
      return expression.parts;
    case 'unary':
      return [expression.operand];
    case 'chain':
      return expression.operands;
    case 'choice':
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    default:
      return [];
  }
}

/** With each wire and constant replaced. */
export function mapLeaves(
  expression: VerilogExpression,
  replace: (leaf: VerilogExpression) => VerilogExpression,
): VerilogExpression {
  const mapped = operandsOf(expression).map((operand) => mapLeaves(operand, replace));
  switch (expression.kind) {
    case 'concatenation':
      return { ...expression, parts: mapped };
    case 'unary':
      return { ...expression, operand: mapped[0] };
    case 'chain':
      return { ...expression, operands: mapped };
    case 'choice':
      return { ...expression, condition: mapped[0], whenTrue: mapped[1], whenFalse: mapped[2] };
    default:
      return replace(expression);
  }
}

/** Whether it only names wires and constants. */
export function isWiring(expression: VerilogExpression): boolean {
  if (expression.kind === 'concatenation') return expression.parts.every(isWiring);
  return expression.kind === 'wire' || expression.kind === 'constant';
}

/** Whether a constant in it has an x or a z. */
export function hasUnknown(expression: VerilogExpression): boolean {
  if (expression.kind === 'constant') return expression.bits.some((bit) => bit === 'x' || bit === 'z');
  return operandsOf(expression).some(hasUnknown);
}

export function widthIn(module: Module, expression: VerilogExpression): number {
  if (expression.kind === 'wire') return widthOf(expression.select ?? module.wires.get(expression.name)?.range);
  if (expression.kind === 'constant') return expression.bits.length;
  const widths = operandsOf(expression).map((operand) => widthIn(module, operand));
  if (expression.kind === 'concatenation') return expression.copies * widths.reduce((sum, width) => sum + width, 0);
  if (expression.kind === 'choice') return Math.max(widths[1], widths[2]);
  return isBitwise(expression) ? widths.reduce((widest, width) => Math.max(widest, width)) : 1;
}

function isBitwise(expression: VerilogExpression): boolean {
  if (expression.kind === 'unary') return expression.operator === '~';
  return expression.kind === 'chain' && !GIVES_ONE_BIT.has(expression.operator);
}

export function wireBits(module: Module, wire: WireReference): WireReference[] {
  const range = wire.select ?? module.wires.get(wire.name)?.range;
  if (!range) return [wire];
  const step = range.left >= range.right ? 1 : -1;
  return Array.from({ length: widthOf(range) }, (_, bit) => wireReference(wire.name, range.right + bit * step));
}

/** Of wiring. With a `width`, it is cut or widened as an assignment would. */
export function bitsOf(module: Module, wiring: VerilogExpression, width?: number): VerilogExpression[] {
  let bits: VerilogExpression[];
  let padding = literal('0');
  if (wiring.kind === 'wire') {
    bits = wireBits(module, wiring);
    if (!wiring.select && module.wires.get(wiring.name)?.signed) padding = bits[bits.length - 1];
  } else if (wiring.kind === 'constant') {
    bits = wiring.bits.map(literal);
    padding = wiring.signed ? bits[bits.length - 1] : literal(wiring.padding);
  } else {
    const once = operandsOf(wiring)
      .toReversed()
      .flatMap((part) => bitsOf(module, part));
    bits = Array.from({ length: widthIn(module, wiring) }, (_, bit) => once[bit % once.length]);
  }
  if (width === undefined || width === bits.length) return bits;
  return Array.from({ length: width }, (_, bit) => bits[bit] ?? padding);
}

export function joinBits(bits: VerilogExpression[]): VerilogExpression {
  return bits.length === 1 ? bits[0] : { kind: 'concatenation', parts: bits.toReversed(), copies: 1 };
}

/** For each of the low `width` bits, the bits of wires and constants that it can depend on. */
export function leavesByBit(module: Module, expression: VerilogExpression, width: number): VerilogExpression[][] {
  if (isWiring(expression)) return bitsOf(module, expression, width).map((bit) => [bit]);
  const ownLeaves = (operand: VerilogExpression): VerilogExpression[][] =>
    leavesByBit(module, operand, widthIn(module, operand));
  const columns = (make: (bit: number) => VerilogExpression[]): VerilogExpression[][] =>
    Array.from({ length: width }, (_, bit) => make(bit));
  const operands = operandsOf(expression);
  if (expression.kind === 'concatenation') {
    const once = operands.toReversed().flatMap(ownLeaves);
    return columns((bit) => (bit < once.length * expression.copies ? once[bit % once.length] : []));
  }
  if (expression.kind !== 'choice' && !isBitwise(expression)) {
    return columns((bit) => (bit === 0 ? operands.flatMap(ownLeaves).flat() : []));
  }
  const condition = expression.kind === 'choice' ? ownLeaves(operands[0]).flat() : [];
  const sides = operands.slice(expression.kind === 'choice' ? 1 : 0).map((side) => leavesByBit(module, side, width));
  return columns((bit) => [...condition, ...sides.flatMap((side) => side[bit])]);
}

/** Of the wires in an expression, bit by bit. */
export function bitsRead(module: Module, part: Parameters<typeof wiresRead>[0]): WireReference[] {
  return wiresRead(part).flatMap((wire) => wireBits(module, wire));
}

export function bitName({ name, select }: WireReference): string {
  return select ? `${name}[${select.left}]` : name;
}

export function sameBit(one: VerilogExpression, other: VerilogExpression): boolean {
  return (
    one.kind === 'wire' && other.kind === 'wire' && one.name === other.name && one.select?.left === other.select?.left
  );
}

/** With one bit of a wire replaced wherever it occurs. */
export function replaceBit(
  module: Module,
  expression: VerilogExpression,
  old: WireReference,
  value: VerilogExpression,
): VerilogExpression {
  return mapLeaves(expression, (leaf) => {
    if (leaf.kind !== 'wire' || leaf.name !== old.name) return leaf;
    const bits = wireBits(module, leaf);
    return bits.some((bit) => sameBit(bit, old))
      ? joinBits(bits.map((bit) => (sameBit(bit, old) ? value : bit)))
      : leaf;
  });
}
