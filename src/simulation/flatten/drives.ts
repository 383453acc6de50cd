/** What an assignment puts on each bit of its target, where a z in the expression lets that bit float. */
import type { VerilogExpression } from '../../netlist/design.js';
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';
import { constantBit, type ModuleScope } from './module-scope.js';

/** Undefined for a bit that always floats. One that never does has no `enable`. */
type Drive = { data: Net; enable?: Net } | undefined;

/** Only `?:` and concatenation pass a z on. Every other operator makes it unknown. */
function passesZ(expression: VerilogExpression): boolean {
  if (expression.kind === 'constant') return expression.bits.includes('z');
  if (expression.kind === 'concatenation') return expression.parts.some(passesZ);
  return expression.kind === 'choice' && (passesZ(expression.whenTrue) || passesZ(expression.whenFalse));
}

function chooseDrive(builder: CircuitBuilder, select: Net, inverse: () => Net, one: Drive, zero: Drive): Drive {
  if (!one || !zero) {
    const only = one ?? zero;
    if (!only) return undefined;
    const chosen = one ? select : inverse();
    return {
      data: only.data,
      enable: only.enable === undefined ? chosen : builder.gate(Gate.and, [chosen, only.enable]),
    };
  }
  if (one.enable === undefined && zero.enable === undefined)
    return { data: builder.choose(select, one.data, zero.data) };
  // One pin, so that a fault on it reaches both the data and the enable.
  const pin = builder.pin(select);
  const [whenOne, whenZero] = [one, zero].map(({ enable }) => enable ?? builder.gate(Gate.one));
  return { data: builder.choose(pin, one.data, zero.data), enable: builder.choose(pin, whenOne, whenZero) };
}

export function drivesOf(
  scope: ModuleScope,
  expression: VerilogExpression,
  width: number,
  signed = scope.isSigned(expression),
): Drive[] {
  const { builder } = scope;
  const bitwise = (make: (bit: number) => Drive): Drive[] => Array.from({ length: width }, (_, bit) => make(bit));
  if (!passesZ(expression)) return scope.values(expression, width, signed).map((data) => ({ data }));
  if (expression.kind === 'choice') {
    const select = scope.truth(expression.condition);
    let inverted: Net | undefined;
    const inverse = (): Net => {
      inverted ??= builder.not(select);
      return inverted;
    };
    const [one, zero] = [expression.whenTrue, expression.whenFalse].map((side) => drivesOf(scope, side, width, signed));
    return bitwise((bit) => chooseDrive(builder, select, inverse, one[bit], zero[bit]));
  }
  if (expression.kind === 'concatenation') {
    const total = scope.width(expression);
    const once = expression.parts.toReversed().flatMap((part) => drivesOf(scope, part, scope.width(part)));
    return bitwise((bit) => (bit < total ? once[bit % once.length] : { data: builder.gate(Gate.zero) }));
  }
  builder.spend(width);
  return bitwise((bit) => {
    const value = expression.kind === 'constant' ? constantBit(expression, bit, signed) : 'z';
    return value === 'z' ? undefined : { data: scope.constant(value) };
  });
}
