/**
 * Icarus converts a whole bus, for each of its readers, whenever one bit changes. So a bus of n bits that only joins cells
 * takes n^3 steps for one shift, and as n wires it takes n.
 */
import { type Design, type Module, SINGLE_WIRE, widthOf } from '../netlist/design.js';
import { replaceReferences, wireReference } from '../netlist/edit.js';

const LEAST_WIDTH = 4;

function bitsOf(module: Module, name: string): number[] {
  const range = module.wires.get(name)?.range;
  return range ? Array.from({ length: widthOf(range) }, (_, bit) => Math.min(range.left, range.right) + bit) : [];
}

function splitIn(module: Module): Set<string> {
  const instances = new Set(module.items.flatMap((item) => ('name' in item && item.name) || []));
  const isFree = (name: string): boolean => !module.wires.has(name) && !instances.has(name);
  const split = new Set<string>();
  for (const [name, { range, pull }] of module.wires) {
    if (widthOf(range) >= LEAST_WIDTH && !pull && bitsOf(module, name).every((bit) => isFree(`${name}[${bit}]`)))
      split.add(name);
  }
  for (const { name } of module.ports) split.delete(name);
  replaceReferences(module, (reference) => {
    const { name, select } = reference;
    if (!select || select.left !== select.right || !(split.has(name) && isWithin(module, name, select.left)))
      split.delete(name);
    return reference;
  });
  replaceReferences(module, (reference) =>
    split.has(reference.name) ? wireReference(`${reference.name}[${reference.select?.left}]`) : reference,
  );
  for (const name of split) {
    for (const bit of bitsOf(module, name)) module.wires.set(`${name}[${bit}]`, SINGLE_WIRE);
    module.wires.delete(name);
  }
  return split;
}

function isWithin(module: Module, name: string, bit: number): boolean {
  const { left = 0, right = 0 } = module.wires.get(name)?.range ?? {};
  return bit >= Math.min(left, right) && bit <= Math.max(left, right);
}

/** Changes the design: each inner bus that is only ever used bit by bit becomes wires. Says whether there was one. */
export function splitBuses(design: Design): boolean {
  return [...design.modules.values()].map(splitIn).some((split) => split.size > 0);
}
