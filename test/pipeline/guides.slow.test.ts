import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FaultStatus, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { build, verify } from '../../src/index.js';
import { checkByDecoding } from '../../src/pipeline/encode/encode-core.js';
import { appliedVectors } from '../../src/pipeline/encode/replay.js';
import { guidedEncoding } from '../../src/pipeline/generate/guide-core.js';
import { findHazard } from '../../src/pipeline/generate/hazard-check.js';
import { relaxForRecipe } from '../../src/pipeline/generate/relax-for-format.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { decodersBench } from '../support/decoders.js';
import { scratchFolder } from '../support/scratch.js';

const DOMAINS = join(import.meta.dirname, '../hardware/tester/two-domains.v');
const liberty = [join(import.meta.dirname, '../hardware/random-chips/cells.lib')];
const GUIDED = ['edt', 'data-copy', 'huffman'];

const benchFile = (flipFlops = 39) => join(scratchFolder({ 'core.bench': decodersBench(flipFlops, 10) }), 'core.bench');

/** Also one that a build would not choose. `change` can alter the loaded core. */
async function guidedFor(options, change = (core) => core) {
  const { cores, soc } = planBuild(undefined, { effort: 'quick', ...options });
  const core = change((await load(cores))[0]);
  const { encoded } = await relaxForRecipe(core, core.responses, core.plan.encoding.recipes[0], soc);
  const guided = await guidedEncoding(encoded, soc);
  checkByDecoding(guided);
  const { model, faults } = core.responses;
  const detectedBy = async (vectors) => [...rowsWithStatus(await grade(model, faults, vectors), FaultStatus.detected)];
  const found = new Set(await detectedBy(appliedVectors(guided)));
  expect((await detectedBy(core.patterns.cubes)).filter((fault) => !found.has(fault))).toEqual([]);
  return { core, guided, unguided: encoded };
}

describe('patterns that are generated for a format', () => {
  it.each(GUIDED)('are smaller in %s, also through chains in another order and with inversions', async (format) => {
    const order = Array.from({ length: 40 }, (_, place) => (17 * place) % 40);
    const stitched = (core) => ({ ...core, stitching: { order, inverted: order.slice(0, 12) } });
    const options = { netlist: benchFile(), format, soc: { port: { chains: 6 } } };
    const { guided, unguided } = await guidedFor(options, stitched);
    expect(guided.payload.length).toBeLessThan(unguided.payload.length);
  });

  it.each(GUIDED)('cause no fight or race in %s', async (format) => {
    const { core, guided } = await guidedFor({ netlist: DOMAINS, liberty, format });
    expect(core.search.avoided).not.toEqual([]);
    expect(findHazard(core, appliedVectors(guided))).toBeUndefined();
  });

  it("take several loads of edt's decompressor for a vector", async () => {
    const { guided } = await guidedFor({ netlist: benchFile(), format: 'edt', params: { slice: 1, length: 1 } });
    expect(guided.params).toMatchObject({ length: 1 });
  });

  it("keep every fault with huffman's blocks of more than a word", async () => {
    const { guided, unguided } = await guidedFor({ netlist: benchFile(67), format: 'huffman', params: { block: 34 } });
    expect(guided.params).toMatchObject({ block: 34 });
    // So small a test repeats few blocks of this width, and most are stored as they are.
    expect(guided.payload.length).toBeLessThanOrEqual(unguided.payload.length);
  });

  it('make a smaller image than relaxed cubes do, which verifies', async () => {
    const [netlist, out] = [benchFile(), join(scratchFolder(), 'out')];
    const soc = { port: { chains: 4 } };
    const { notes, size, coverage } = await build(undefined, out, { netlist, format: 'edt', effort: 'quick', soc });
    const [, guided, relaxed] = /generated for edt, and take (\S+) payload.*took (\S+)/.exec(notes.join('\n'));
    expect(Number(guided.replace(',', ''))).toBe(size.payloadBits);
    expect(size.payloadBits).toBeLessThan(Number(relaxed.replace(',', '')));
    expect(coverage.detected + coverage.untestable).toBe(coverage.faults);
    expect((await verify(out, { netlist })).coverage).toEqual(coverage);
  });
});
