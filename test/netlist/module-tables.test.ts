import { describe, expect, it } from 'vitest';
import { replaceReferences } from '../../src/netlist/edit.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { BENCH, designFrom, HIERARCHY, ODD_NAMES, REGISTERS } from './designs.js';

const TWO_GATES = 'module top(input a, b, output y); and (w, a, a); not (y, w); endmodule';

describe('a module that is read into tables', () => {
  it.each(Object.entries({ BENCH, HIERARCHY, ODD_NAMES, REGISTERS }))(
    'flattens as a plain copy of it does: %s',
    async (_, text) => {
      const design = await designFrom(text);
      const fromTables = flatten(design);
      const modules = structuredClone(design.modules);
      expect(flatten({ ...design, modules, top: modules.get(design.top.name) })).toEqual(fromTables);
    },
  );

  it('goes by the name of a reference that was copied and renamed', async () => {
    const design = await designFrom(TWO_GATES);
    replaceReferences(design.top, (reference) => (reference.name === 'a' ? { ...reference, name: 'b' } : reference));
    const { graph, nets } = flatten(design);
    expect(graph.fanin[graph.faninStart[nets.get('w')]]).toBe(nets.get('b'));
  });

  it('has the items and the wires that it is given', async () => {
    const design = await designFrom(TWO_GATES);
    design.top.items = [];
    design.top.wires.set('y', { range: { left: 1, right: 0 } });
    const { outputs, nets } = flatten(design);
    expect(outputs.map(({ name }) => name)).toEqual(['y[1]', 'y[0]']);
    expect(nets.has('w')).toBe(false);
  });
});
