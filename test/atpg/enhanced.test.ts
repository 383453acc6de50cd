import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EnhancedGain } from '../../src/atpg/enhanced/gain.js';
import { interchange } from '../../src/atpg/enhanced/interchange.js';
import { peel, refineByNeeds } from '../../src/atpg/enhanced/peeling.js';
import { controllabilities, forcedGateCounter, rankFlipFlops } from '../../src/atpg/enhanced/ranking.js';
import { readDesign } from '../../src/netlist/read-design.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { scratchFolder } from '../support/scratch.js';

/** `stuck` keeps its value, so nothing behind it ever switches. `free` and `sink` can switch by themselves. */
const BENCH = `INPUT(a)
OUTPUT(sink)
free = DFF(flipped)
sink = DFF(z)
stuck = DFF(kept)
flipped = NOT(free)
kept = AND(stuck, a)
x = AND(stuck, free)
y = NOT(x)
z = XOR(y, sink)
`;
const circuit = async () => flatten(await readDesign(join(scratchFolder({ 'c.bench': BENCH }), 'c.bench'), {}));

describe('the choice of enhanced flip-flops', () => {
  it('has SCOAP values and forced gates as worked out on paper', async () => {
    const flat = await circuit();
    const costs = controllabilities(flat);
    const of = (net) => [...costs.subarray(2 * flat.nets.get(net), 2 * flat.nets.get(net) + 2)];
    expect(['x', 'y', 'z'].map(of)).toEqual([
      [2, 3],
      [4, 3],
      [5, 5],
    ]);
    expect([0, 1].map((value) => forcedGateCounter(flat)(flat.nets.get('stuck'), value))).toEqual([3, 0]);
    expect(rankFlipFlops(flat)[0]).toBe('stuck');
  });

  it('repairs a bad ranking, by interchange or by peeling', async () => {
    const gain = new EnhancedGain(await circuit(), false);
    const { gained } = await gain.whole();
    const worst = ['free', 'sink', 'stuck'];
    expect((await interchange(gain, gained, worst))[0]).toBe('stuck');
    expect((await refineByNeeds(gain, gained, worst, 1))[0]).toBe('stuck');
  });

  it('keeps two flip-flops that only gain together before one that gains less alone', () => {
    expect(peel([0, 1, 2, 3], [[[2, 3]], [[2, 3]], [[2, 3]], [[0]], [[1], [0]]])).toEqual([2, 3, 0, 1]);
  });
});
