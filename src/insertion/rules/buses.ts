/**
 * Gives each tri-state bus exactly one driver in test mode, whatever the chains hold: the first that is enabled, or
 * else the last. A bus with a pull needs no driver. Buses with the same enables share the added logic.
 */
import { counted } from '../../base/numbers.js';
import type { VerilogExpression } from '../../netlist/design.js';
import { type ActiveInput, type Net, netInto, type Part, type Pin } from '../editing/part.js';
import { type Scope, Signal } from '../editing/scope.js';
import { connectInput, partName, readInput } from '../editing/terminals.js';
import type { Repair } from './repair.js';

export interface Bus {
  net: Net;
  drivers: Part[];
  isPulled: boolean;
}

type Enable = Pin & ActiveInput;

export const enableOf = (part: Part): Enable => ({ part, ...(part.kind.enables as ActiveInput[])[0] });

/** Gives what each enable becomes. */
function arbitrate({ gates, signals, points }: Repair, enables: Enable[], isPulled: boolean): VerilogExpression[] {
  /** High in test mode while an earlier driver is enabled, or with `level` false, low then. */
  let taken: { signal: Signal; level: boolean } | undefined;
  const takenAt = (scope: Scope, level: boolean): VerilogExpression => {
    const { signal, level: held } = taken as { signal: Signal; level: boolean };
    return held === level ? signal.in(scope) : gates.not(scope, signal.in(scope), 'bus_taken');
  };
  return enables.map((enable, at) => {
    const { level, part } = enable;
    const { scope } = part;
    const own = readInput(enable);
    if (at === enables.length - 1 && !isPulled) {
      points.observe(enable);
      if (!taken) return signals.force(scope, own, level, signals.testMode, 'bus_enable');
      return gates.choose(scope, signals.testMode(scope), own, takenAt(scope, !level), scope.addWire('bus_enable'));
    }
    const granted = taken ? gates.combine(level ? 'AND' : 'OR', scope, own, takenAt(scope, !level), 'bus_enable') : own;
    if (at < enables.length - 1) {
      const claims = gates.combine(level ? 'AND' : 'OR', scope, own, signals.testMode(scope, level), 'bus_claim');
      const value = taken
        ? gates.combine(level ? 'OR' : 'AND', scope, claims, takenAt(scope, level), 'bus_taken')
        : claims;
      taken = { signal: new Signal(scope, value, 'bus_taken'), level };
    }
    return granted;
  });
}

export function repairBuses(repair: Repair, buses: Bus[]): void {
  const { nets, points, changes } = repair;
  const scopeNumbers = new Map<Scope, number>();
  const arbiters = new Map<string, VerilogExpression[]>();
  for (const { net, drivers, isPulled } of buses) {
    const enables = drivers
      .map(enableOf)
      .filter((enable) => nets.levelOf(netInto(enable)) !== !enable.level || drivers.length === 1);
    if (enables.length === 0 && !isPulled) enables.push(enableOf(drivers[0]));
    if (
      enables.length === 0 ||
      (enables.length === 1 && (isPulled || nets.levelOf(netInto(enables[0])) === enables[0].level))
    )
      continue;
    for (const { part } of enables) scopeNumbers.set(part.scope, scopeNumbers.get(part.scope) ?? scopeNumbers.size);
    const key = [
      isPulled,
      ...enables.map((enable) => [scopeNumbers.get(enable.part.scope), netInto(enable), enable.level]),
    ].join(' ');
    const granted = arbiters.get(key) ?? arbitrate(repair, enables, isPulled);
    // A fault in the added logic makes the bus float or fight, so the bus itself cannot show it.
    for (const [at, { part }] of arbiters.has(key) ? [] : enables.entries()) {
      if (at > 0) points.observeAdded(part.scope, granted[at], `the enable of ${partName(part)}`);
    }
    arbiters.set(key, granted);
    for (const [at, enable] of enables.entries()) connectInput(enable, granted[at]);
    const text = `${counted(enables.length, 'tri-state driver')}; ${isPulled ? 'at most' : 'exactly'} one is on in test mode`;
    changes.push({ rule: 'bus', subject: nets.nameOf(net), text });
  }
}
