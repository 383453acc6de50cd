/**
 * Rewrites a module, without changing what it does, so that every pin that a repair may cut is a bit of a wire or a
 * constant. A synthesized netlist is like that already, and stays as it is.
 */
import type { Always, Instance, Module, Primitive, VerilogExpression, WireAssignment } from '../../netlist/design.js';
import { openingBranch } from './always-blocks.js';
import { bitsOf, isWiring, literal, widthIn } from './bits.js';
import { Scope } from './scope.js';

/** Whether every bit floats, in a context of this width. */
function floats(module: Module, value: VerilogExpression, width: number): boolean {
  return isWiring(value) && bitsOf(module, value, width).every((bit) => bit.kind === 'constant' && bit.bits[0] === 'z');
}

/** When choices with a z among their sides drive, and what. Undefined if they never do. */
function driveOf(
  module: Module,
  value: VerilogExpression,
  width: number,
): { enable?: VerilogExpression; data: VerilogExpression } | undefined {
  if (floats(module, value, width)) return undefined;
  if (value.kind !== 'choice') return { data: value };
  const [one, zero] = [value.whenTrue, value.whenFalse].map((side) => driveOf(module, side, width));
  if (one && zero && !one.enable && !zero.enable) return { data: value };
  const [whenTrue, whenFalse] = [one, zero].map((side) => (side ? (side.enable ?? literal('1')) : literal('0')));
  const data = one && zero ? { ...value, whenTrue: one.data, whenFalse: zero.data } : (one ?? zero)?.data;
  return data && { enable: { ...value, whenTrue, whenFalse }, data };
}

/** `enable ? data : 1'bz` or its mirror image, on single bits. */
export function isTriStateBit(module: Module, { target, value }: WireAssignment): boolean {
  if (value.kind !== 'choice') return false;
  const parts = [target, value.condition, value.whenTrue, value.whenFalse];
  if (!parts.every((part) => isWiring(part) && widthIn(module, part) === 1)) return false;
  return floats(module, value.whenTrue, 1) !== floats(module, value.whenFalse, 1);
}

/** `orderOf` gives the order of a cell's pins. */
export function lowerModule(module: Module, orderOf: (type: string) => string[] | undefined): Module {
  const scope = new Scope(module);
  const named = (value: VerilogExpression, width = widthIn(module, value)): VerilogExpression => {
    const wire = scope.addWire('net', width);
    scope.assign(wire, value);
    return wire;
  };
  const isBit = (value: VerilogExpression): boolean => isWiring(value) && widthIn(module, value) === 1;
  const truthOf = (value: VerilogExpression): VerilogExpression =>
    isBit(value) ? value : named({ kind: 'unary', operator: '|', operand: value });

  const lowerInstance = ({ type, connections }: Instance, index: number): void => {
    if (connections.every(({ pin, value }) => pin !== undefined && (!value || isWiring(value)))) return;
    const order = orderOf(type);
    if (!order && connections.every(({ value }) => !value || isWiring(value))) return;
    for (const [place, connection] of scope.editItem<Instance>(index).connections.entries()) {
      connection.pin ??= order?.[place];
      if (connection.value && !isWiring(connection.value)) connection.value = named(connection.value);
    }
  };
  const lowerAssignment = (item: WireAssignment, index: number): void => {
    if (item.value.kind !== 'choice' || isTriStateBit(module, item) || !isWiring(item.target)) return;
    const targets = bitsOf(module, item.target);
    const drive = driveOf(module, item.value, targets.length);
    if (!drive?.enable) return;
    const condition = named(drive.enable, 1);
    const wiring = isWiring(drive.data) ? drive.data : named(drive.data, targets.length);
    for (const [bit, whenTrue] of bitsOf(scope.module, wiring, targets.length).entries()) {
      const value: VerilogExpression = { kind: 'choice', condition, whenTrue, whenFalse: literal('z') };
      if (bit === 0) Object.assign(scope.editItem<WireAssignment>(index), { target: targets[0], value });
      else scope.assign(targets[bit], value);
    }
  };
  const lowerAlways = (block: Always, index: number): void => {
    for (const [place, { signal }] of block.edges.entries()) {
      if (!isBit(signal)) scope.editItem<Always>(index).edges[place].signal = named(signal, 1);
    }
    const opening = block.edges.length === 0 ? openingBranch(module, block) : undefined;
    const copy = opening && !isBit(opening.condition) && openingBranch(module, scope.editItem<Always>(index));
    if (copy) copy.condition = truthOf(copy.condition);
  };

  for (const [index, item] of module.items.entries()) {
    if (item.kind === 'instance') lowerInstance(item, index);
    else if (item.kind === 'assign') lowerAssignment(item, index);
    else if (item.kind === 'always') lowerAlways(item, index);
    else if (item.kind === 'primitive' && !item.terminals.every(isWiring)) {
      scope.editItem<Primitive>(index).terminals = item.terminals.map((value) =>
        isWiring(value) ? value : named(value, 1),
      );
    }
  }
  return scope.module;
}
