/** Bundles, buses and banks: names that stand for several pins or states, place by place. */
import { checkCount } from '../../text/limits.js';
import { type Group, groupsOf, textOf } from './groups.js';

const BITS = { most: 2 ** 10, of: 'bits in a bank, or in a bus that has functions' };

export interface Bundle {
  group: Group;
  /** Those of a bus run from its `bit_from`, which is the left end in Verilog. */
  members: string[];
}

function bitNames(group: Group, name: string, from: number, to: number): string[] {
  const length = Math.abs(from - to) + 1;
  checkCount(BITS, length, () => group.source.locate(group.offset));
  return Array.from({ length }, (_, place) => `${name}[${from + place * Math.sign(to - from)}]`);
}

/** `A[1:0]` is two pins. Without quotes, its colon has parted it in two. */
export function pinNames(pin: Group): string[] {
  const whole = pin.names.join('\n').replace(/(\[\d+)\n(\d+\])/g, '$1:$2');
  return (whole.match(/.+/g) ?? []).flatMap((name) => {
    const [, bus, from, to] = /^(.+)\[(\d+):(\d+)\]$/.exec(name) ?? [];
    return bus ? bitNames(pin, bus, Number(from), Number(to)) : name;
  });
}

function busMembers(bus: Group, types: Group[]): string[] {
  const type = types.find(({ names }) => names[0] === textOf(bus, 'bus_type'));
  if (!type) return [];
  const [from, to, width] = ['bit_from', 'bit_to', 'bit_width'].map((name) =>
    Number.parseInt(textOf(type, name) ?? '', 10),
  );
  if (from >= 0 && to >= 0) return bitNames(bus, bus.names[0], from, to);
  if (!(width > 0)) return [];
  const bits = bitNames(bus, bus.names[0], 0, width - 1);
  return textOf(type, 'downto') === 'true' ? bits.reverse() : bits;
}

/** A memory's buses have no functions, and are left whole. */
function hasBusLogic(cell: Group): boolean {
  const buses = groupsOf(cell, 'bus');
  const givesFunction = ({ attributes }: Group): boolean =>
    ['function', 'state_function', 'internal_node'].some((name) => attributes.has(name));
  return (
    groupsOf(cell, 'ff_bank', 'latch_bank').length > 0 ||
    buses.some((bus) => [bus, ...bus.groups].some(givesFunction)) ||
    groupsOf(cell, 'pin').some(({ attributes }) => attributes.get('function')?.[0]?.text.includes('['))
  );
}

/** `types` has the library's `type` groups. */
export function bundlesOf(cell: Group, types: Group[]): Bundle[] {
  const bundles = groupsOf(cell, 'bundle').map((group) => {
    const listed = group.attributes.get('members')?.flatMap(({ text }) => text.match(/[^\s,]+/g) ?? []);
    return { group, members: listed ?? groupsOf(group, 'pin').flatMap(({ names }) => names) };
  });
  const buses = (hasBusLogic(cell) ? groupsOf(cell, 'bus') : []).map((group) => ({
    group,
    members: busMembers(group, [...groupsOf(cell, 'type'), ...types]),
  }));
  return [...bundles, ...buses.filter(({ members }) => members.length > 0)];
}

export function bankWidth(bank: Group): number {
  const width = Number(bank.names[2]);
  if (bank.names.length !== 3 || !Number.isInteger(width) || width < 1) {
    throw bank.source.error(bank.offset, `${bank.kind} takes two names and a number of bits`);
  }
  checkCount(BITS, width, () => bank.source.locate(bank.offset));
  return width;
}

/** What the names of the bundles and banks of one width mean at one place. */
export function peersAt(cell: Group, bundles: Bundle[], width: number, place: number): Map<string, string> {
  const banks = groupsOf(cell, 'ff_bank', 'latch_bank').filter((bank) => bankWidth(bank) === width);
  return new Map([
    ...bundles
      .filter(({ members }) => members.length === width)
      .map(({ group, members }): [string, string] => [group.names[0], members[place]]),
    ...banks.flatMap(({ names }) => names.slice(0, 2).map((name): [string, string] => [name, `${name}[${place}]`])),
  ]);
}
