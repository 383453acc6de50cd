import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Merger } from '../../src/atpg/guided/merge.js';
import { refine } from '../../src/atpg/guided/refine.js';
import { Targets } from '../../src/atpg/guided/targets.js';
import { VectorPool } from '../../src/atpg/guided/vector-pool.js';
import { Workbench } from '../../src/atpg/guided/workbench.js';
import { TestSearch } from '../../src/atpg/search/test-search.js';
import { setBit, wordsFor } from '../../src/base/bits.js';
import { FaultGrader } from '../../src/faults/fault-grader.js';
import { FaultStatus, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { decodersBench } from '../support/decoders.js';
import { scratchFolder } from '../support/scratch.js';

/** A format that stores 8 bits for a vector and 5 for each 1 in it. */
function sparseGuide(cells) {
  const open = (first) => {
    const ones = new Set(first.filter((bit) => bit & 1));
    return {
      room: Number.POSITIVE_INFINITY,
      cost: 8 + 5 * ones.size,
      price: (bits) => 5 * bits.filter((bit) => bit & 1 && !ones.has(bit)).length,
      fill() {
        const row = new Uint32Array(wordsFor(cells));
        for (const bit of ones) setBit(row, bit >> 1);
        return { cells: row, cost: this.cost };
      },
    };
  };
  return { strategy: 'merge', fairPrice: 0, fillings: 1, open };
}

async function completeTest() {
  const netlist = join(scratchFolder({ 'core.bench': decodersBench(20, 6) }), 'core.bench');
  const [{ patterns, responses }] = await load(planBuild(undefined, { netlist, effort: 'quick' }).cores);
  const { model, faults } = responses;
  const wanted = rowsWithStatus(await grade(model, faults, patterns.cubes), FaultStatus.detected);
  const [search, grader] = [new TestSearch(model, faults), new FaultGrader(model, faults)];
  const targets = await Targets.of(model, search, grader, wanted, patterns.cubes).finally(() => grader.close());
  const bench = new Workbench(sparseGuide(patterns.cubes.cells), targets, search, grader);
  const pool = new VectorPool(bench, wanted, []);
  const merger = new Merger(bench, pool);
  await merger.complete(Number.POSITIVE_INFINITY);
  return { bench, pool, merger, wanted };
}

describe('the refinement of a guided test', () => {
  it('finds just the faults that a vector takes with it, also after others were taken out and put back', async () => {
    const { bench, pool, wanted } = await completeTest();
    let lost = 0;
    for (const vector of pool.vectors) {
      const restore = pool.checkpoint();
      pool.remove(vector);
      const open = await pool.findOpen();
      expect(open).toEqual(await bench.missedBy(wanted, pool.fillings));
      lost += open.length;
      restore();
    }
    expect(lost).toBeGreaterThan(0);
    expect(await pool.findOpen()).toHaveLength(0);
  });

  it('gives up on a round that costs more than it may', async () => {
    const { pool, merger } = await completeTest();
    const cost = pool.review();
    const restore = pool.checkpoint();
    for (const vector of pool.vectors.slice(1)) pool.remove(vector);
    expect(await merger.complete(20)).toBe(false);
    restore();
    expect(pool.review()).toBe(cost);
  });

  it('lowers the cost for a format that it knows only by its guide, and keeps every fault', async () => {
    const { bench, pool, merger, wanted } = await completeTest();
    const cost = pool.review();
    const fillings = (await refine(bench, pool, merger, 0.1, async () => {})).map(({ filling }) => filling);
    expect(fillings.reduce((sum, filling) => sum + filling.cost, 0)).toBeLessThan(cost);
    expect(await bench.missedBy(wanted, fillings)).toHaveLength(0);
  });
});
