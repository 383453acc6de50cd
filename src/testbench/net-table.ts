/** The nets on which a fault can be planted: each one's name as scanpack gives it, a tab, and its path in Verilog. */
import type { Design, Module } from '../netlist/design.js';
import { supplyLevelOf } from '../netlist/physical-cells.js';
import { identifier } from '../netlist/verilog/names.js';

function* netsOf(design: Design, module: Module, prefix: string, path: string): Generator<string> {
  const lines: string[] = [];
  for (const [name, { range }] of module.wires) {
    if (supplyLevelOf(name) !== undefined) continue;
    const add = (select: string): number =>
      lines.push(`${prefix}${name}${select}\t${path}.${identifier(name)}${select}\n`);
    if (!range) add('');
    else
      for (let bit = Math.min(range.left, range.right); bit <= Math.max(range.left, range.right); bit++)
        add(`[${bit}]`);
  }
  yield lines.join('');
  for (const item of module.items) {
    if (item.kind !== 'instance' || design.blackBoxes?.has(item.type)) continue;
    const inner = design.modules.get(item.type);
    if (inner?.items.length) yield* netsOf(design, inner, `${prefix}${item.name}.`, `${path}.${identifier(item.name)}`);
  }
}

/** `corePath` leads from the testbench to the design's top module. */
export function writeNetTable(design: Design, corePath: string): Iterable<string> {
  return netsOf(design, design.top, '', corePath);
}
