/** The bits of a core's ports, under the names and in the order that simulation gives them. */
import { ScanpackError } from '../../base/errors.js';
import { type Module, type PortDirection, type VerilogExpression, widthOf } from '../../netlist/design.js';
import { replaceReferences } from '../../netlist/edit.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { quoted } from '../../text/quoting.js';

export interface CorePin {
  name: string;
  port: string;
  /** Its index, in a bus. */
  bit?: number;
  direction: PortDirection;
}

/** From its left end. */
export function bitsOfWire(module: Module, wire: string): (number | undefined)[] {
  const range = module.wires.get(wire)?.range;
  if (!range) return [undefined];
  const step = range.left >= range.right ? -1 : 1;
  return Array.from({ length: widthOf(range) }, (_, place) => range.left + place * step);
}

export const bitName = (wire: string, bit: number | undefined): string =>
  bit === undefined ? wire : `${wire}[${bit}]`;

export function corePins(top: Module): CorePin[] {
  const pins = top.ports.flatMap(({ name: port, direction }) =>
    bitsOfWire(top, port).map((bit) => ({ name: bitName(port, bit), port, bit, direction })),
  );
  const names = new Set<string>();
  for (const { name } of pins) {
    if (names.has(name)) throw new ScanpackError('unsupported', `two pins of ${top.name} are named ${quoted(name)}`);
    names.add(name);
  }
  return pins;
}

/** The ports that are named like a supply, and that go to cells' supply pins or nowhere, with their levels. */
export function supplyPorts(top: Module): Map<string, boolean> {
  const named = top.ports.flatMap(({ name, direction }) => {
    const level = direction === 'output' || top.wires.get(name)?.range ? undefined : supplyLevelOf(name);
    return level === undefined ? [] : [[name, level] as const];
  });
  const isWire = (value: VerilogExpression | undefined, name: string): boolean =>
    value?.kind === 'wire' && value.name === name;
  const powersCell = (name: string): boolean =>
    top.items.some(
      (item) =>
        item.kind === 'instance' &&
        item.connections.some(({ pin, value }) => isWire(value, name) && supplyLevelOf(pin ?? name) !== undefined),
    );
  const isUsed = (name: string): boolean => {
    let isFound = false;
    replaceReferences(top, (reference) => {
      isFound ||= reference.name === name;
      return reference;
    });
    return isFound;
  };
  return new Map(named.filter(([name]) => powersCell(name) || !isUsed(name)));
}
