import { describe, expect, it } from 'vitest';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { circuitOf, designOf } from '../support/netlists.js';

const UNCLOCKED = 'INPUT(a)\nOUTPUT(y)\nq = DFF(d)\nd = XOR(q, a)\ny = NOT(a)';
const CLOCKED = 'module m(input ck, a, output y); DFF q (.CK(ck), .D(d), .Q(s)); xor (d, s, a); not (y, a); endmodule';

describe.each([
  ['without a clock', UNCLOCKED, { a: 1 }],
  ['with a clock', CLOCKED, { a: 1, ck: 0, pulses: ['ck'] }],
])('the time frames of a netlist %s', (_, text, cycle) => {
  async function framesOf(net, cycles) {
    const circuit = await circuitOf(text);
    const design = designOf(['q'], [], Array(cycles).fill(cycle));
    const { origin, timeFrames } = bindPatterns(circuit, { cubes: { cells: 1 }, design });
    return [...timeFrames].filter((_, node) => origin[node] === circuit.nets.get(net));
  }

  it('count the captures before each copy of a gate', async () => {
    expect(await framesOf('d', 1)).toEqual([0]);
    expect(await framesOf('d', 3)).toEqual([0, 1, 2]);
  });

  it('give the earliest to a gate whose inputs never change', async () => {
    expect(await framesOf('y', 2)).toEqual([0]);
  });
});
