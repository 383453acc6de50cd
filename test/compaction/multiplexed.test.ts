import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { coverFaults, OPEN } from '../../src/compaction/multiplexed/cover.js';
import { multiplexed } from '../../src/compaction/multiplexed/index.js';
import { insert } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { runStages } from '../../src/pipeline/stages.js';
import { randomCubeStrings } from '../support/cubes.js';
import { clusteredCore } from '../support/filters.js';
import { jobFor, shows } from './filter-jobs.js';

describe('the cover of the faults', () => {
  it('moves a select away from a fault that has another', () => {
    // With two ways: choices 0 and 1 are select 0's, 2 and 3 are select 1's.
    const faults = [[0, 2], [0, 2], [1, 3], [1, 4], [5]];
    expect([...coverFaults(faults, new Int32Array(3).fill(OPEN), 2)]).toEqual([1, 0, 1]);
  });

  it('leaves a fixed select as it is, and one that no fault needs open', () => {
    expect([...coverFaults([[0], [0], [1, 2]], Int32Array.of(1, OPEN), 2)]).toEqual([1, OPEN]);
  });
});

describe('the multiplexed planner', () => {
  // Chains 0 and 2 are on one multiplexer, and 1 and 3 on the other. Each has one cell.
  const seen = (row, needed, params) => {
    const job = jobFor(
      multiplexed,
      [row],
      needed.map((point) => [[0, point]]),
      params,
    );
    const check = multiplexed.plan(job);
    return [0, 1, 2, 3].filter((point) => shows(multiplexed, job, check, 0, [point]));
  };

  it('sees different ways of two multiplexers only with independent selects', () => {
    const row = ['0', '0', '0', '0', '0'];
    expect(seen(row, [0, 3], { ways: 2, selects: 2 })).toEqual([0, 3]);
    expect(seen(row, [0, 3], { ways: 2 })).toEqual([0, 1]);
  });

  it.each([1, 2])('picks one known bit from among unknown ones, with %i selects', (selects) => {
    expect(seen(['X', 'X', '1', 'X', 'X'], [2], { ways: 2, selects })).toEqual([2]);
  });

  it('refuses an unknown output that has no gate', () => {
    const job = jobFor(multiplexed, [['00', '0X']], [], { gatedOutputs: 1 });
    expect(() => multiplexed.plan(job)).toThrow(/output 1 is unknown in vector 0/);
  });
});

describe('a multiplexed image', () => {
  async function imageOf(options, patterns) {
    const { home, netlist, cells } = await clusteredCore({ flipFlops: 28, share: 0.1 });
    const file = patterns && join(home, 'cubes.txt');
    if (file) writeFileSync(file, randomCubeStrings({ vectors: patterns, cells, density: 1 }).join('\n'));
    const soc = { port: { chains: 16, compactor: 'multiplexed' } };
    return runStages(
      planBuild(file, { netlist, soc, compactor: 'multiplexed', format: 'raw', effort: 'quick', ...options }),
    );
  }

  it("needs no top-up with the generator's selects, and keeps the order that a launch on shift counts on", async () => {
    const { result, cores } = await imageOf({ faults: 'transition', launch: 'shift' });
    expect(result.relaxed.withSelects).toBe(true);
    expect(result.responses.unknownBits).toBeGreaterThan(0);
    expect(result.responses.observability).toBeLessThan(0.1);
    expect(result.responses.topUpVectors).toBeUndefined();
    expect(result.coverage.detectedByApplied).toBeGreaterThanOrEqual(result.coverage.detectedByGiven);
    expect(cores[0].stitching).toBeUndefined();
  });

  it("has the generator's selects under a budget too", async () => {
    const { result } = await imageOf({ maxVectors: 1000 });
    expect(result.relaxed.withSelects).toBe(true);
  });

  it('tops given patterns up until it sees all their faults', async () => {
    const { result } = await imageOf({}, 6);
    expect(result.responses.topUpVectors).toBeGreaterThan(0);
    expect(result.coverage.detectedByApplied).toBeGreaterThanOrEqual(result.coverage.detectedByGiven);
  });
});

describe("insert's compactor parameters", () => {
  it.each([
    [{ compactorParams: { way: 2 } }, /has no parameter "way": it has ways, selects, gatedOutputs/],
    [{ compactorParams: { ways: 1 } }, /--compactor-param ways takes 2 to 1,024/],
    [{ compactorParams: { ways: 2 }, compactor: 'superset' }, /superset has no parameter "ways": it has none/],
    [{ compactorParams: { ways: 2, selects: 9 } }, /control bits for a DATA write, and MASK has 32\n {2}give/],
  ])('refuse %j', async (options, message) => {
    const { home, netlist } = await clusteredCore({ flipFlops: 16 });
    await expect(
      insert(netlist, join(home, 'dft'), { chains: 8, compactor: 'multiplexed', ...options }),
    ).rejects.toThrow(message);
  });
});
