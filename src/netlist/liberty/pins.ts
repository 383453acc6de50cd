/** A Liberty cell's pins, and how each drives its net. */
import { quoted } from '../../text/quoting.js';
import type { CellOutput, CellPull, DriveStrength } from '../cell.js';
import { combine, constant, type Logic, namesIn, substitute } from '../logic.js';
import { supplyLevelOf } from '../physical-cells.js';
import { type Bundle, peersAt, pinNames } from './bundles.js';
import { addAttribute, choiceOf, type Group, groupsOf, logicOf, textOf } from './groups.js';

/** How each `driver_type` drives a 0 and a 1. */
const STRENGTHS = new Map<string, [DriveStrength, DriveStrength]>([
  ['open_drain', ['strong', 'off']],
  ['open_source', ['off', 'strong']],
  ['resistive', ['weak', 'weak']],
  ['resistive_0', ['weak', 'strong']],
  ['resistive_1', ['strong', 'weak']],
]);
const PULL_TYPES = ['pull_up', 'pull_down', 'bus_hold'];

/** A group with one name, and with the attributes of its bundle. */
export interface Pin extends Group {
  name: string;
  /** In a member's functions, a bundle's name stands for its member at the same place. */
  peers?: Map<string, string>;
}

/** Pins, then members of bundles. Several groups may describe one pin. */
export function pinsOf(cell: Group, bundles: Bundle[]): Pin[] {
  const pins = new Map<string, Pin>();
  const pinNamed = (name: string, group: Group): Pin => {
    const pin = pins.get(name) ?? { ...group, kind: 'pin', name, attributes: new Map() };
    pins.set(name, pin);
    return pin;
  };
  for (const group of [cell, ...bundles.map(({ group }) => group)].flatMap((parent) => groupsOf(parent, 'pin'))) {
    for (const pin of pinNames(group).map((name) => pinNamed(name, group))) {
      for (const [attribute, values] of group.attributes) addAttribute(pin, attribute, values);
    }
  }
  for (const { group, members } of bundles) {
    for (const [place, name] of members.entries()) {
      const pin = pinNamed(name, group);
      pin.attributes = new Map([...group.attributes, ...pin.attributes]);
      pin.peers = peersAt(cell, bundles, members.length, place);
    }
  }
  return [...pins.values()];
}

/** The buses that no function reads or drives. Only their direction counts, which their pins may give in their place. */
export function opaqueBusesOf(cell: Group, bundles: Bundle[]): Pin[] {
  const opaque = groupsOf(cell, 'bus').filter((bus) => !bundles.some(({ group }) => group === bus));
  return opaque.flatMap((bus) => {
    const direction = [bus, ...groupsOf(bus, 'pin')].map(({ attributes }) => attributes.get('direction')).find(Boolean);
    return bus.names.map((name) => ({ ...bus, name, attributes: new Map([['direction', direction ?? []]]) }));
  });
}

export function directionOf(pin: Pin): string {
  const direction = choiceOf(pin, 'direction', ['input', 'output', 'inout', 'internal']);
  if (direction || !pin.attributes.has('function')) return direction ?? 'input';
  throw pin.source.error(pin.offset, `pin ${pin.name} has a function and no direction`);
}

export function pinLogic(pin: Pin, attribute: string): Logic | undefined {
  const logic = logicOf(pin, attribute);
  return logic && substitute(logic, (name) => pin.peers?.get(name) ?? name);
}

/** The level of each supply pin while the cell has power. */
export function supplyLevels(cell: Group, pins: Pin[]): Map<string, boolean> {
  const levels = new Map<string, boolean>();
  for (const { name } of pins) {
    // Older libraries give supplies as ordinary pins.
    const level = supplyLevelOf(name);
    if (level !== undefined) levels.set(name, level);
  }
  for (const group of groupsOf(cell, 'pg_pin')) {
    const type = textOf(group, 'pg_type');
    for (const name of group.names) levels.set(name, type ? !/ground|pwell/.test(type) : (supplyLevelOf(name) ?? true));
  }
  return levels;
}

/** When a signal pin turns the power off, given that the supplies are up. */
export function poweredDown(group: Group, pins: Pin[], supplies: Map<string, boolean>): Logic | undefined {
  const logic = logicOf(group, 'power_down_function');
  const isSignal = (name: string): boolean => !supplies.has(name) && pins.some((pin) => pin.name === name);
  if (!logic || !namesIn(logic).some(isSignal)) return undefined;
  return substitute(logic, (name) =>
    isSignal(name) ? name : constant(supplies.get(name) ?? supplyLevelOf(name) ?? true),
  );
}

function driverTypes(pin: Pin): string[] {
  return (pin.attributes.get('driver_type') ?? []).flatMap(({ text, offset }) => {
    const types = text.match(/[^\s,]+/g) ?? [];
    const odd = types.find((type) => !STRENGTHS.has(type) && !PULL_TYPES.includes(type));
    if (odd) throw pin.source.error(offset, `driver_type ${quoted(odd)} is not supported`, 'unsupported');
    return types;
  });
}

export function compilePulls(pin: Pin): CellPull[] {
  const types = driverTypes(pin);
  const pulls: CellPull[] = types.includes('bus_hold') ? [{ pin: pin.name, when: constant(true) }] : [];
  for (const type of ['pull_up', 'pull_down']) {
    const when = pinLogic(pin, `${type}_function`) ?? (types.includes(type) ? constant(true) : undefined);
    if (when) pulls.push({ pin: pin.name, level: type === 'pull_up', when });
  }
  return pulls;
}

/** The name by which functions read what the state table gives to a pin. */
export const nodeOf = (pin: string): string => `${pin} node`;

function functionOf(pin: Pin): Logic | undefined {
  if (pin.attributes.has('function')) return pinLogic(pin, 'function');
  const logic = pinLogic(pin, 'state_function') ?? (pin.attributes.has('internal_node') ? pin.name : undefined);
  // There the pin's own name means its node of the state table.
  return logic && substitute(logic, (name) => (name === pin.name ? nodeOf(name) : name));
}

/** `invalid` holds the cell's own conditions under which the output is unknown. */
export function compileOutput(pin: Pin, invalid: (Logic | undefined)[]): CellOutput[] {
  const direction = directionOf(pin);
  if (direction !== 'output' && direction !== 'inout') return [];
  const types = driverTypes(pin);
  const logic = functionOf(pin);
  const threeState = pinLogic(pin, 'three_state');
  const [strengths, rival] = [...new Set(types)].flatMap((type) => (STRENGTHS.has(type) ? [STRENGTHS.get(type)] : []));
  if (rival) throw pin.source.error(pin.offset, `pin ${pin.name} has driver types that exclude each other`);
  if (direction === 'inout' && !logic && !threeState) {
    return supplyLevelOf(pin.name) !== undefined ? [] : [{ pin: pin.name, mayFloat: true }];
  }
  const conditions = [pinLogic(pin, 'x_function'), ...invalid].filter((found) => found !== undefined);
  const unknownWhen = conditions.length > 0 ? combine('or', conditions) : undefined;
  return [{ pin: pin.name, logic, threeState, unknownWhen, strengths }];
}

/** The one pin of a pull-up, pull-down or bus holder cell. A function there only repeats the level. */
export function isResistor(pin: Pin, signals: Pin[]): boolean {
  const types = driverTypes(pin);
  return signals.length === 1 && types.length > 0 && types.every((type) => PULL_TYPES.includes(type));
}
