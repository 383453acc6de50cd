/** What every repair works with. */
import type { Connectivity } from '../editing/connectivity.js';
import type { GateBuilder } from '../editing/gate-builder.js';
import type { Pin } from '../editing/part.js';
import type { Scope } from '../editing/scope.js';
import { connectInput, readInput } from '../editing/terminals.js';
import type { Finding } from '../scan/scan-types.js';
import type { TestPoints } from './test-points.js';
import type { Condition, TestSignals } from './test-signals.js';

export interface Repair {
  nets: Connectivity;
  gates: GateBuilder;
  signals: TestSignals;
  points: TestPoints;
  changes: Finding[];
  unrepaired: Finding[];
}

/** Pins that can share one added gate: those in one scope with the same key. */
export function groupPins<One extends Pin>(pins: Iterable<One>, keyOf: (pin: One) => unknown): One[][] {
  const scopes = new Map<Scope, Map<string, One[]>>();
  for (const pin of pins) {
    const groups = scopes.get(pin.part.scope) ?? new Map<string, One[]>();
    scopes.set(pin.part.scope, groups);
    const key = String(keyOf(pin));
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(pin);
  }
  return [...scopes.values()].flatMap((groups) => [...groups.values()]);
}

/** Holds a group of pins at `level` while the condition holds. */
export function forcePins({ signals }: Repair, pins: Pin[], level: boolean, when: Condition, purpose: string): void {
  const forced = signals.force(pins[0].part.scope, readInput(pins[0]), level, when, purpose);
  for (const pin of pins) connectInput(pin, forced);
}

/** In test mode, a group of pins is at `level` just while the condition holds. */
export function switchPins(
  { gates, signals }: Repair,
  pins: Pin[],
  level: boolean,
  when: Condition,
  purpose: string,
): void {
  const { scope } = pins[0].part;
  const chosen = gates.choose(
    scope,
    signals.testMode(scope),
    readInput(pins[0]),
    when(scope, level),
    scope.addWire(purpose),
  );
  for (const pin of pins) connectInput(pin, chosen);
}
