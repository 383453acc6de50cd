/** Gives every net of a model its drivers, down through the modules that it is made of. */
import { counted } from '../../base/numbers.js';
import { type VerilogExpression, widthOf } from '../design.js';
import { addAlways } from './always.js';
import { driving } from './drives.js';
import { type Model, type ModelAssignment, type ModelInstance, STRONG } from './model.js';
import type { Net } from './nets.js';
import { addBuiltIn, addUdp, isBuiltIn } from './primitives.js';
import { Scope } from './scope.js';
import type { Udp } from './udp.js';

/** Finds a module or a UDP by the name that `user` knows it by. */
export type FindPart = (type: string, user: Model) => Model | Udp | undefined;

function assign(
  scope: Scope,
  targets: Net[],
  { value, strengths }: Pick<ModelAssignment, 'value' | 'strengths'>,
): void {
  for (const [bit, net] of targets.entries()) {
    scope.drive(net, () => {
      if (value instanceof Error) throw value;
      return [{ ...scope.signal(value, bit), strengths }];
    });
  }
}

/** A port is one net on both sides, unless the outside is an expression. */
function connect(outer: Scope, inner: Model, port: string, value: VerilogExpression): Net[] {
  const { range, direction } = inner.wires.get(port) ?? {};
  const width = widthOf(range);
  const isNet = value.kind === 'wire' || direction !== 'input';
  if (isNet && outer.width(value) !== width) {
    throw outer.error(value.offset, `port ${port} of ${inner.name} has ${counted(width, 'bit')}`);
  }
  if (isNet) return outer.targets(value);
  outer.nets.spend(width);
  const nets = Array.from({ length: width }, () => ({ name: port, locate: outer.locator(value.offset), drivers: [] }));
  assign(outer, nets, { value, strengths: STRONG });
  return nets;
}

function addModule(outer: Scope, instance: ModelInstance, inner: Model, find: FindPart, open: Model[]): void {
  if (open.includes(inner)) throw outer.error(instance.offset, `module ${inner.name} contains itself`);
  if (instance.hasParameters) throw outer.error(instance.offset, 'the parameters of an instance are not read');
  const ports = new Map<string, Net[]>();
  for (const [place, { pin = inner.ports[place], value, offset }] of instance.connections.entries()) {
    if (!inner.ports.includes(pin)) throw outer.error(offset, `${inner.name} has no such port`);
    if (ports.has(pin)) throw outer.error(offset, `port ${pin} is connected twice`);
    if (value) ports.set(pin, connect(outer, inner, pin, value));
  }
  outer.nets.nested(() => elaborate(new Scope(outer.nets, inner, ports), find, open));
}

function addInstance(scope: Scope, instance: ModelInstance, find: FindPart, open: Model[]): void {
  const { type, offset } = instance;
  if (isBuiltIn(type)) {
    addBuiltIn(scope, instance);
    return;
  }
  const part = find(type, scope.model);
  if (!part) throw scope.error(offset, `${type} is not defined\n  name the file that defines it with --cells too`);
  if ('rows' in part) addUdp(scope, instance, part);
  else addModule(scope, instance, part, find, open);
}

export function elaborate(scope: Scope, find: FindPart, above: Model[] = []): void {
  const { model } = scope;
  scope.nets.spend(1 + model.items.length);
  for (const item of model.items) {
    if (item.kind === 'assign') assign(scope, scope.targets(item.target), item);
    else if (item.kind === 'always') addAlways(scope, item);
    else addInstance(scope, item, find, [...above, model]);
  }
  for (const [name, { initial }] of model.wires) {
    if (!initial) continue;
    for (const [bit, net] of scope.bus(name).entries()) {
      if (net.drivers.length === 0) scope.drive(net, () => [driving(scope.bit(initial, bit))]);
    }
  }
}
