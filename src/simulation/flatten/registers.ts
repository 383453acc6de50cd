/** Flip-flops and latches that are not cells: the `always` blocks that Yosys writes, and the DFFs of `.bench`. */
import type { Always, ClocklessFlipFlop, ProceduralStatement, VerilogExpression } from '../../netlist/design.js';
import { Gate } from '../circuit.js';
import type { Net } from './builder.js';
import type { ModuleScope } from './module-scope.js';

/** What each assigned net becomes. */
type Updates = Map<Net, Net>;

function unwrap(statement: ProceduralStatement | undefined): ProceduralStatement | undefined {
  return statement?.kind === 'block' && statement.statements.length === 1 ? unwrap(statement.statements[0]) : statement;
}

function merge(scope: ModuleScope, select: Net, whenTrue: Updates, whenFalse: Updates): Updates {
  const merged: Updates = new Map();
  for (const target of new Set([...whenTrue.keys(), ...whenFalse.keys()])) {
    const [one, zero] = [whenTrue.get(target) ?? target, whenFalse.get(target) ?? target];
    merged.set(target, one === zero ? one : scope.builder.choose(select, one, zero));
  }
  return merged;
}

/** May change `before`. */
function execute(scope: ModuleScope, statement: ProceduralStatement | undefined, before: Updates): Updates {
  if (!statement) return before;
  if (statement.kind === 'block')
    return statement.statements.reduce((now, inner) => execute(scope, inner, now), before);
  if (statement.kind === 'if') {
    scope.builder.spend(before.size);
    const whenTrue = execute(scope, statement.whenTrue, new Map(before));
    return merge(scope, scope.truth(statement.condition), whenTrue, execute(scope, statement.whenFalse, before));
  }
  const targets = scope.targets(statement.target);
  for (const [bit, value] of scope.values(statement.value, targets.length).entries()) before.set(targets[bit], value);
  return before;
}

/** Whether `condition` is true just while `edge`'s signal is at the level that the edge leads to. */
function testsEdge(condition: VerilogExpression, edge: Always['edges'][number]): boolean {
  if (condition.kind === 'unary' && (condition.operator === '!' || condition.operator === '~')) {
    return testsEdge(condition.operand, { ...edge, rising: !edge.rising });
  }
  if (condition.kind !== 'wire' || edge.signal.kind !== 'wire') return false;
  return edge.rising && condition.name === edge.signal.name && condition.select?.left === edge.signal.select?.left;
}

function addLatches(scope: ModuleScope, block: Always): void {
  const { builder } = scope;
  let last = unwrap(block.body);
  while (last?.kind === 'if') last = unwrap(last.whenFalse);
  if (last) {
    const cause = 'an `always` block of logic is not part of a gate-level netlist\n  synthesize the design first';
    throw builder.source.error(block.offset, cause, 'unsupported');
  }
  for (const target of execute(scope, block.body, new Map()).keys()) {
    builder.join(target, builder.unknown(builder.nameOf(target)));
  }
}

/** With several edges, the leading `if`s are the asynchronous sets and clears, and the edge left over is the clock. */
export function addRegisters(scope: ModuleScope, block: Always): void {
  if (block.edges.length === 0) {
    addLatches(scope, block);
    return;
  }
  const { builder } = scope;
  const edges = [...block.edges];
  const overrides: { active: Net; updates: Updates }[] = [];
  let body = unwrap(block.body);
  while (edges.length > 1) {
    const branch = body?.kind === 'if' ? body : undefined;
    const tested = edges.findIndex((edge) => branch && testsEdge(branch.condition, edge));
    if (!branch || tested < 0) {
      throw builder.source.error(
        block.offset,
        'every edge but the clock must be tested by a leading `if`',
        'unsupported',
      );
    }
    edges.splice(tested, 1);
    overrides.unshift({ active: scope.truth(branch.condition), updates: execute(scope, branch.whenTrue, new Map()) });
    body = unwrap(branch.whenFalse);
  }
  const clocked = execute(scope, body, new Map());
  const clock = scope.value(edges[0].signal);
  const targets = new Set(
    [clocked, ...overrides.map(({ updates }) => updates)].flatMap((updates) => [...updates.keys()]),
  );
  for (const target of targets) {
    const state = builder.gate(Gate.source);
    const overridden = (held: Net): Net =>
      overrides.reduce((net, { active, updates }) => builder.choose(active, updates.get(target) ?? state, net), held);
    const value = overridden(state);
    builder.join(target, builder.pin(value));
    builder.flipFlops.push({
      name: builder.nameOf(target),
      state,
      value,
      next: overridden(builder.pin(clocked.get(target) ?? state)),
      clock: builder.gate(edges[0].rising ? Gate.and : Gate.nand, [clock]),
      asynchronous: overrides.filter(({ updates }) => updates.has(target)).map(({ active }) => active),
    });
  }
}

export function addClocklessFlipFlop(scope: ModuleScope, { output, input }: ClocklessFlipFlop): void {
  const { builder } = scope;
  const [state] = scope.targets(output);
  const data = scope.value(input);
  builder.join(state, builder.gate(Gate.source));
  builder.flipFlops.push({
    name: builder.nameOf(state),
    state,
    value: state,
    next: builder.pin(data),
    asynchronous: [],
  });
}
