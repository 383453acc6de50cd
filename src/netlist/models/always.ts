/** What an `always` block of a model drives. One that waits for levels is logic, and a loop where it assigns nothing. */
import type { Machine } from '../behaviour/storage.js';
import type { ProceduralStatement } from '../design.js';
import { choose, evaluate, type Logic, levelOf, not, or, supportOf, type Trit, UNKNOWN } from '../logic.js';
import { wiresRead } from '../references.js';
import { driving } from './drives.js';
import type { ModelAlways } from './model.js';
import type { Net } from './nets.js';
import type { Reader, Scope } from './scope.js';

/** What each assigned net becomes, worked out only if it is needed. */
type Updates = Map<Net, { value: () => Logic; blocking: boolean }>;

function once(scope: Scope, work: () => Logic): () => Logic {
  let logic: Logic | undefined;
  return () => {
    logic ??= scope.nets.nested(work);
    return logic;
  };
}

/** `held` gives the value of a net that is not assigned. */
function execute(scope: Scope, statement: ProceduralStatement | undefined, before: Updates, held: Reader): Updates {
  if (!statement) return before;
  if (statement.kind === 'block') {
    return statement.statements.reduce((now, inner) => execute(scope, inner, now, held), before);
  }
  scope.nets.spend(1 + before.size);
  const after = new Map(before);
  const read: Reader = (net) => {
    const update = before.get(net);
    return update?.blocking ? update.value() : scope.read(net);
  };
  if (statement.kind === 'assign') {
    for (const [bit, net] of scope.targets(statement.target).entries()) {
      after.set(net, { value: once(scope, () => scope.bit(statement.value, bit, read)), blocking: statement.blocking });
    }
    return after;
  }
  const condition = once(scope, () => scope.truth(statement.condition, read));
  const branches = [statement.whenTrue, statement.whenFalse].map((branch) => execute(scope, branch, before, held));
  for (const net of new Set(branches.flatMap((branch) => [...branch.keys()]))) {
    const [one, zero] = branches.map((branch) => branch.get(net));
    if (one === zero) continue;
    const value = once(scope, () => choose(condition(), one?.value() ?? held(net), zero?.value() ?? held(net)));
    after.set(net, { value, blocking: Boolean(one?.blocking || zero?.blocking) });
  }
  return after;
}

/** The clock is the edge that the block does not read. The others act for as long as their level lasts. */
function addFlipFlop(scope: Scope, block: ModelAlways, net: Net, next: Logic, state: string): Logic {
  const read = new Set(wiresRead(block.body).map(({ name }) => name));
  const edges = block.edges
    .map(({ rising, signal }) => ({
      active: rising ? scope.bit(signal, 0) : not(scope.bit(signal, 0)),
      isRead: wiresRead(signal).some(({ name }) => read.has(name)),
    }))
    .filter(({ active }) => levelOf(active) === undefined);
  const clocks = edges.filter(({ isRead }) => !isRead);
  if (clocks.length !== 1) throw scope.error(block.offset, 'this block needs one clock: an edge that it does not read');
  const overridden = or(...edges.filter(({ isRead }) => isRead).map(({ active }) => active));
  const names = supportOf(next, overridden).filter((name) => name !== state);
  const step: Machine['step'] = (values, changed, held) => {
    const tritOf = (name: string): Trit => (name === state ? held : values[names.indexOf(name) + 1]);
    const acts = (changed === 0 && values[0] === 1) || evaluate(overridden, tritOf) !== 0;
    return acts ? evaluate(next, tritOf) : held;
  };
  const machine = { state, inputs: [clocks[0].active, ...names], inputNames: ['the clock', ...names], step };
  return scope.nets.addStorage(machine, net.name, scope.locator(block.offset));
}

/** With a list that lacks something, a block that looks like logic or a latch is neither. */
function checkLevels(scope: Scope, { levels, body, offset }: ModelAlways, updates: Updates): void {
  if (!levels) return;
  const listed = new Set(levels.flatMap(wiresRead).flatMap((wire) => scope.targets(wire)));
  const isMissed = (net: Net): boolean =>
    !listed.has(net) && !updates.has(net) && levelOf(scope.read(net)) === undefined;
  const missed = wiresRead(body).find((wire) => scope.targets(wire).some(isMissed));
  if (missed) throw scope.error(offset, `this block reads ${missed.name}, but does not wait for it`);
}

export function addAlways(scope: Scope, block: ModelAlways): void {
  const states = new Map<Net, string>();
  const held: Reader = (net) => states.get(net) ?? scope.read(net);
  const updates = execute(scope, block.body, new Map(), held);
  for (const [net, { value }] of updates) {
    net.isRegister = true;
    const state = block.edges.length > 0 ? scope.nets.freshName() : undefined;
    if (state) states.set(net, state);
    scope.drive(net, () => {
      // A block that waits for a notifier never runs.
      if (block.levels?.every((level) => scope.truth(level) === UNKNOWN)) return [];
      checkLevels(scope, block, updates);
      return [driving(state ? addFlipFlop(scope, block, net, scope.nets.resolved(value()), state) : value())];
    });
  }
}
