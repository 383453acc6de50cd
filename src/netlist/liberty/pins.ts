/** A Liberty cell's pins, and how each drives its net. */
import { quoted } from '../../text/quoting.js';
import type { CellOutput, CellPull, DriveStrength } from '../cell.js';
import { combine, constant, type Logic, namesIn, substitute } from '../logic.js';
import { addAttribute, choiceOf, type Group, groupsOf, logicOf, textOf } from './groups.js';

/** Older libraries give supplies as ordinary pins. */
const POWER_NAME = /^[ad]?(vdd|vcc|vpwr|vpb)/i;
const GROUND_NAME = /^[ad]?(vss|gnd|vgnd|vnb)/i;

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

function membersOf(bundle: Group): string[] {
  const listed = bundle.attributes.get('members')?.flatMap(({ text }) => text.match(/[^\s,]+/g) ?? []);
  return listed ?? groupsOf(bundle, 'pin').flatMap(({ names }) => names);
}

/** Pins, then members of bundles. Several groups may describe one pin. */
export function pinsOf(cell: Group): Pin[] {
  const pins = new Map<string, Pin>();
  const pinNamed = (name: string, group: Group): Pin => {
    const pin = pins.get(name) ?? { ...group, kind: 'pin', name, attributes: new Map() };
    pins.set(name, pin);
    return pin;
  };
  const bundles = groupsOf(cell, 'bundle').map((bundle) => ({ bundle, members: membersOf(bundle) }));
  for (const group of [cell, ...groupsOf(cell, 'bundle')].flatMap((parent) => groupsOf(parent, 'pin'))) {
    for (const pin of group.names.map((name) => pinNamed(name, group))) {
      for (const [attribute, values] of group.attributes) addAttribute(pin, attribute, values);
    }
  }
  for (const { bundle, members } of bundles) {
    const alike = bundles.filter((other) => other.members.length === members.length);
    for (const [place, name] of members.entries()) {
      const pin = pinNamed(name, bundle);
      pin.attributes = new Map([...bundle.attributes, ...pin.attributes]);
      pin.peers = new Map(alike.map((other) => [other.bundle.names[0], other.members[place]]));
    }
  }
  return [...pins.values()];
}

/** Only a bus's direction counts, and its pins may give that in its place. */
export function busesOf(cell: Group): Pin[] {
  return groupsOf(cell, 'bus').flatMap((bus) => {
    const direction = [bus, ...groupsOf(bus, 'pin')].map(({ attributes }) => attributes.get('direction')).find(Boolean);
    return bus.names.map((name) => ({ ...bus, name, attributes: new Map([['direction', direction ?? []]]) }));
  });
}

export function directionOf(pin: Pin): string {
  const direction = choiceOf(pin, 'direction', ['input', 'output', 'inout', 'internal']);
  if (direction || !pin.attributes.has('function')) return direction ?? 'input';
  throw pin.source.error(pin.offset, `pin ${pin.name} has a function and no direction`);
}

function pinLogic(pin: Pin, attribute: string): Logic | undefined {
  const logic = logicOf(pin, attribute);
  return logic && substitute(logic, (name) => pin.peers?.get(name) ?? name);
}

/** The level of each supply pin while the cell has power. */
export function supplyLevels(cell: Group, pins: Pin[]): Map<string, boolean> {
  const levels = new Map<string, boolean>();
  for (const { name } of pins) {
    if (POWER_NAME.test(name) || GROUND_NAME.test(name)) levels.set(name, POWER_NAME.test(name));
  }
  for (const group of groupsOf(cell, 'pg_pin')) {
    const type = textOf(group, 'pg_type');
    for (const name of group.names) levels.set(name, type ? !/ground|pwell/.test(type) : !GROUND_NAME.test(name));
  }
  return levels;
}

/** When a signal pin turns the power off, given that the supplies are up. */
export function poweredDown(group: Group, pins: Pin[], supplies: Map<string, boolean>): Logic | undefined {
  const logic = logicOf(group, 'power_down_function');
  const isSignal = (name: string): boolean => !supplies.has(name) && pins.some((pin) => pin.name === name);
  if (!logic || !namesIn(logic).some(isSignal)) return undefined;
  return substitute(logic, (name) => (isSignal(name) ? name : constant(supplies.get(name) ?? !GROUND_NAME.test(name))));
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

function functionOf(pin: Pin): Logic | undefined {
  if (pin.attributes.has('function')) return pinLogic(pin, 'function');
  const logic = pinLogic(pin, 'state_function');
  // There the pin's own name means a node of the state table.
  return namesIn(logic).includes(pin.name) ? undefined : logic;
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
    return POWER_NAME.test(pin.name) || GROUND_NAME.test(pin.name) ? [] : [{ pin: pin.name, mayFloat: true }];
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
