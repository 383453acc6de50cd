/** Assignments and Verilog's own gates. */
import { PRIMITIVE_TYPES, type Primitive, type PrimitiveType, type WireAssignment } from '../../netlist/design.js';
import { Gate, type GateType } from '../circuit.js';
import type { Net } from './builder.js';
import { drivesOf } from './drives.js';
import type { ModuleScope } from './module-scope.js';

export function addAssignment(scope: ModuleScope, { target, value }: WireAssignment): void {
  const { builder } = scope;
  const targets = scope.targets(target);
  for (const [bit, drive] of drivesOf(scope, value, targets.length).entries()) {
    if (!drive) continue;
    if (drive.enable === undefined) builder.shared.assign(targets[bit], drive.data);
    else builder.shared.driveWhen(targets[bit], drive.enable, drive.data);
  }
}

const GATE_TYPES: Partial<Record<PrimitiveType, GateType>> = { ...Gate, buf: Gate.and, not: Gate.nand };

const TERMINAL_LABELS = Object.fromEntries(PRIMITIVE_TYPES.map((type) => [type, `a terminal of ${type}`]));

export function addPrimitive(scope: ModuleScope, { type, terminals }: Primitive): void {
  const { builder } = scope;
  const label = TERMINAL_LABELS[type];
  for (const terminal of terminals) scope.checkWidth(terminal, 1, label);
  if (type === 'pullup' || type === 'pulldown') {
    builder.shared.pull(scope.netsOf(terminals[0])[0], type === 'pullup');
    return;
  }
  const outputCount = type === 'buf' || type === 'not' ? terminals.length - 1 : 1;
  const inputs: Net[] = [];
  for (let place = outputCount; place < terminals.length; place++) inputs.push(scope.value(terminals[place]));
  const gateType = GATE_TYPES[type];
  for (let place = 0; place < outputCount; place++) {
    const output = scope.targets(terminals[place])[0];
    if (gateType !== undefined) {
      builder.join(output, builder.gate(gateType, inputs));
    } else {
      const data = type.startsWith('not') ? builder.not(inputs[0]) : inputs[0];
      builder.shared.driveWhen(output, type.endsWith('0') ? builder.not(inputs[1]) : inputs[1], data);
    }
  }
}
