/** Instances whose inside is not simulated. All that they drive is unknown. */
import type { Instance, PortDirection, VerilogExpression } from '../../netlist/design.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';
import type { ModuleScope } from './module-scope.js';

/** A port of a black box whose module is declared. */
export function addBoxPort(builder: CircuitBuilder, path: string, direction: PortDirection, net: Net): void {
  if (direction === 'output') builder.join(net, builder.unknown(path));
  else if (direction === 'inout') builder.shared.driveWhen(net, builder.unknown(path), builder.unknown(path));
}

function netsIn(scope: ModuleScope, value: VerilogExpression): Net[] {
  if (value.kind === 'wire') return scope.netsOf(value);
  return value.kind === 'concatenation' && value.copies === 1 ? value.parts.flatMap((part) => netsIn(scope, part)) : [];
}

/** Nothing says which pins are outputs, so each is taken to drive the nets that have no plain driver. */
export function addUndeclaredBox(scope: ModuleScope, { name, connections }: Instance): void {
  const { builder } = scope;
  const path = scope.prefix + name;
  const unknown = builder.unknown(path);
  for (const [place, { pin = `${place}`, value }] of connections.entries()) {
    if (!value || supplyLevelOf(pin) !== undefined) continue;
    for (const net of netsIn(scope, value)) {
      builder.shared.driveWhen(net, unknown, builder.gate(Gate.unknown), { doubtful: true, boxPin: `${path}.${pin}` });
    }
  }
}
