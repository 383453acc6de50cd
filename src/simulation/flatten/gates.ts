/** Assignments and Verilog's own gates. */
import type { Primitive, PrimitiveType, WireAssignment } from '../../netlist/design.js';
import { Gate, type GateType } from '../circuit.js';
import { isFloating, type ModuleScope } from './module-scope.js';

export function addAssignment(scope: ModuleScope, { target, value }: WireAssignment): void {
  const { builder } = scope;
  const targets = scope.targets(target);
  if (isFloating(value)) return;
  if (value.kind === 'choice' && isFloating(value.whenTrue) !== isFloating(value.whenFalse)) {
    const condition = scope.truth(value.condition);
    const [enable, data] = isFloating(value.whenFalse)
      ? [condition, value.whenTrue]
      : [builder.not(condition), value.whenFalse];
    for (const [bit, net] of scope.values(data, targets.length).entries()) builder.driveWhen(targets[bit], enable, net);
    return;
  }
  for (const [bit, net] of scope.values(value, targets.length).entries()) builder.join(targets[bit], net);
}

const GATE_TYPES: Partial<Record<PrimitiveType, GateType>> = { ...Gate, buf: Gate.and, not: Gate.nand };

export function addPrimitive(scope: ModuleScope, { type, terminals }: Primitive): void {
  const { builder } = scope;
  const port = `a terminal of ${type}`;
  for (const terminal of terminals) scope.checkWidth(terminal, 1, port);
  const outputCount = type === 'buf' || type === 'not' ? terminals.length - 1 : 1;
  const inputs = terminals.slice(outputCount).map((terminal) => scope.value(terminal));
  const gateType = GATE_TYPES[type];
  for (const output of terminals.slice(0, outputCount).map((terminal) => scope.targets(terminal)[0])) {
    if (gateType !== undefined) {
      builder.join(output, builder.gate(gateType, inputs));
    } else {
      const data = type.startsWith('not') ? builder.not(inputs[0]) : inputs[0];
      builder.driveWhen(output, type.endsWith('0') ? builder.not(inputs[1]) : inputs[1], data);
    }
  }
}
