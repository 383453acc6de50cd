/** Flip-flops that are not cells: the `always` blocks that Yosys writes, and the DFFs of `.bench`. */
import type { Always, ClocklessFlipFlop, ProceduralStatement, VerilogExpression } from '../../netlist/design.js';
import { wiresRead } from '../../netlist/references.js';
import { Gate } from '../circuit.js';
import type { Net } from './builder.js';
import { addLatchBlock, unwrap } from './latch-blocks.js';
import type { ModuleScope } from './module-scope.js';

/** What each assigned net becomes. */
type Updates = Map<Net, Net>;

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

type Edge = Always['edges'][number];

/** The net of an expression that is one bit of a wire. */
function bitOf(scope: ModuleScope, expression: VerilogExpression): Net | undefined {
  return expression.kind === 'wire' && scope.width(expression) === 1 ? scope.value(expression) : undefined;
}

/** Whether `condition` is true just while `edge`'s signal is at the level that the edge leads to. */
function testsEdge(scope: ModuleScope, condition: VerilogExpression, edge: Edge): boolean {
  const opposite = { ...edge, rising: !edge.rising };
  if (condition.kind === 'unary' && (condition.operator === '!' || condition.operator === '~')) {
    return testsEdge(scope, condition.operand, opposite);
  }
  if (condition.kind === 'chain' && (condition.operator === '==' || condition.operator === '!=')) {
    const [level, tested] =
      condition.operands[0].kind === 'constant' ? condition.operands : condition.operands.toReversed();
    if (level.kind !== 'constant' || !/^[01]0*$/.test(level.bits.join(''))) return false;
    // Widened to 32 bits, `~rst` is never 1, and neither is a signed bit.
    const widensWithOnes =
      (tested.kind === 'unary' && tested.operator === '~') || (scope.isSigned(tested) && scope.isSigned(level));
    if (widensWithOnes && level.bits.length > 1) return false;
    return testsEdge(scope, tested, (level.bits[0] === '1') === (condition.operator === '==') ? edge : opposite);
  }
  const bit = bitOf(scope, condition);
  return edge.rising && bit !== undefined && bit === bitOf(scope, edge.signal);
}

/** Verilog gives the block the clock's new value, while on a chip the two race. */
function refuseClockAsData(scope: ModuleScope, block: Always, clock: Net): void {
  const read = wiresRead(block.body).find((wire) => scope.netsOf(wire).includes(clock));
  if (!read) return;
  throw scope.builder.source.error(read.offset, `this block reads its own clock, ${read.name}`, 'unsupported');
}

/** With several edges, the leading `if`s are the asynchronous sets and clears, and the edge left over is the clock. */
export function addRegisters(scope: ModuleScope, block: Always): void {
  if (block.edges.length === 0) {
    addLatchBlock(scope, block);
    return;
  }
  const { builder } = scope;
  const edges = [...block.edges];
  const overrides: { active: Net; updates: Updates }[] = [];
  let body = unwrap(block.body);
  while (edges.length > 1) {
    const branch = body?.kind === 'if' ? body : undefined;
    const tested = edges.findIndex((edge) => branch && testsEdge(scope, branch.condition, edge));
    if (!branch || tested < 0) {
      throw builder.source.error(
        block.offset,
        'every edge but the clock must be tested by a leading `if`, for the level that the edge leads to',
        'unsupported',
      );
    }
    edges.splice(tested, 1);
    for (const { name } of wiresRead(branch.whenTrue)) {
      builder.notes.add(
        'data that is loaded asynchronously is followed for as long as the load lasts',
        scope.prefix + name,
      );
    }
    overrides.unshift({ active: scope.truth(branch.condition), updates: execute(scope, branch.whenTrue, new Map()) });
    body = unwrap(branch.whenFalse);
  }
  const clocked = execute(scope, body, new Map());
  const clock = scope.value(edges[0].signal);
  refuseClockAsData(scope, block, clock);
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
