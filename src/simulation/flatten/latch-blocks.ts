/** Latches that are written as `always` blocks on levels. */
import type { Always, ProceduralStatement } from '../../netlist/design.js';
import { wiresRead } from '../../netlist/references.js';
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';
import type { ModuleScope } from './module-scope.js';

/** A net takes `data` while `enable` is 1, or always if there is none. */
interface Load {
  data: Net;
  enable?: Net;
}
type Loads = Map<Net, Load>;

export function unwrap(statement: ProceduralStatement | undefined): ProceduralStatement | undefined {
  return statement?.kind === 'block' && statement.statements.length === 1 ? unwrap(statement.statements[0]) : statement;
}

function chooseLoad(builder: CircuitBuilder, select: Net, one: Load | undefined, zero: Load | undefined): Load {
  const when = (condition: Net, { enable }: Load): Net =>
    enable === undefined ? condition : builder.gate(Gate.and, [condition, enable]);
  if (!one) return { data: (zero as Load).data, enable: when(builder.not(select), zero as Load) };
  if (!zero) return { data: one.data, enable: when(select, one) };
  const data = one.data === zero.data ? one.data : builder.choose(select, one.data, zero.data);
  if (one.enable !== undefined)
    return { data, enable: builder.choose(select, one.enable, zero.enable ?? builder.gate(Gate.one)) };
  return { data, enable: zero.enable === undefined ? undefined : builder.gate(Gate.or, [select, zero.enable]) };
}

/** May change `before`. */
function findLoads(scope: ModuleScope, statement: ProceduralStatement | undefined, before: Loads): Loads {
  if (!statement) return before;
  if (statement.kind === 'block')
    return statement.statements.reduce((now, inner) => findLoads(scope, inner, now), before);
  if (statement.kind === 'if') {
    scope.builder.spend(before.size);
    const select = scope.truth(statement.condition);
    const whenTrue = findLoads(scope, statement.whenTrue, new Map(before));
    const whenFalse = findLoads(scope, statement.whenFalse, before);
    for (const target of new Set([...whenTrue.keys(), ...whenFalse.keys()])) {
      const [one, zero] = [whenTrue.get(target), whenFalse.get(target)];
      if (one !== zero) whenFalse.set(target, chooseLoad(scope.builder, select, one, zero));
    }
    return whenFalse;
  }
  const targets = scope.targets(statement.target);
  for (const [bit, data] of scope.values(statement.value, targets.length).entries()) before.set(targets[bit], { data });
  return before;
}

/** Leading branches that only assign constants are sets and clears. The first of them wins. */
function splitOverrides(
  scope: ModuleScope,
  block: Always,
): { overrides: { active: Net; loads: Loads }[]; loads: Loads } {
  const overrides: { active: Net; loads: Loads }[] = [];
  let body = unwrap(block.body);
  while (body?.kind === 'if' && body.whenFalse && wiresRead(body.whenTrue).length === 0) {
    overrides.unshift({ active: scope.truth(body.condition), loads: findLoads(scope, body.whenTrue, new Map()) });
    body = unwrap(body.whenFalse);
  }
  const loads = findLoads(scope, body, new Map());
  const isPlain = overrides.every(
    (override) =>
      override.loads.size === loads.size &&
      [...override.loads].every(([target, { enable }]) => enable === undefined && loads.has(target)),
  );
  return isPlain ? { overrides, loads } : { overrides: [], loads: findLoads(scope, block.body, new Map()) };
}

export function addLatchBlock(scope: ModuleScope, block: Always): void {
  const { builder } = scope;
  let last = unwrap(block.body);
  while (last?.kind === 'if') last = unwrap(last.whenFalse);
  if (last) {
    const cause = 'an `always` block of logic is not part of a gate-level netlist\n  synthesize the design first';
    throw builder.source.error(block.offset, cause, 'unsupported');
  }
  const { overrides, loads } = splitOverrides(scope, block);
  // The order of the statements then matters, and gates have none.
  const readsOwnLatch = wiresRead(block.body).some((wire) => scope.netsOf(wire).some((net) => loads.has(net)));
  for (const [target, load] of loads) {
    const name = builder.nameOf(target);
    if (readsOwnLatch) {
      builder.notes.add('latches that their own `always` block reads are simulated as unknown', name);
      builder.join(target, builder.gate(Gate.unknown));
      continue;
    }
    const state = builder.gate(Gate.source);
    const enable = load.enable === undefined ? builder.gate(Gate.one) : builder.pin(load.enable);
    const data = builder.pin(load.data);
    const passed = builder.choose(enable, data, state);
    const value = overrides.reduce(
      (net, override) => builder.choose(override.active, (override.loads.get(target) as Load).data, net),
      passed,
    );
    builder.join(target, builder.pin(value));
    builder.latches.push({
      name,
      state,
      enable,
      data,
      passed,
      value,
      asynchronous: overrides.map(({ active }) => active),
    });
  }
}
