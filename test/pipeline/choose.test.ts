import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../src/formats/registry.js';
import { countCareBits } from '../../src/patterns/cube-set.js';
import { candidatesFor } from '../../src/pipeline/encode/candidates.js';
import { encode } from '../../src/pipeline/encode/encode.js';
import { checkByDecoding } from '../../src/pipeline/encode/encode-core.js';
import { measurePower } from '../../src/pipeline/encode/power.js';
import { sampleOf } from '../../src/pipeline/encode/sample.js';
import { footprintOf } from '../../src/pipeline/link/program.js';
import { planEncoding } from '../../src/pipeline/plan/plan.js';
import { recipesFor } from '../../src/pipeline/plan/recipes.js';
import { encodeShortlist } from '../../src/sizing/shortlist.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, loadTests, patternsOf } from '../support/images.js';

const cubes = randomCubes({ vectors: 40, cells: 300, density: 0.15, likeness: 0.9 });

async function best(options = {}, set = cubes) {
  const { soc, tests } = await loadTests(patternsOf(set), { effort: 'quick', ...options });
  const { choices, notes } = await encode([tests], soc);
  return { encoded: choices[0][0], notes, ...footprintOf(choices[0], soc) };
}

describe('auto', () => {
  it('takes the least ROM of all formats', async () => {
    const sizes = [];
    for (const { name } of FORMATS) sizes.push((await best({ format: name })).romBytes);
    expect((await best()).romBytes).toBe(Math.min(...sizes));
  });

  it('takes more ROM when the smallest image needs too much RAM', async () => {
    const free = await best();
    const limited = await best({ soc: { ram: { size: free.ramBytes - 1 } } });
    expect(limited.ramBytes).toBeLessThan(free.ramBytes);
    expect(limited.romBytes).toBeGreaterThanOrEqual(free.romBytes);
  });

  it('stays within a power limit', async () => {
    const quiet = measurePower((await best({ format: 'raw', params: { fill: 'min-transition' } })).encoded);
    expect(measurePower((await best()).encoded).peak).toBeGreaterThan(quiet.peak);
    expect(measurePower((await best({ maxPower: { peak: quiet.peak } })).encoded).peak).toBe(quiet.peak);
  });

  it('leaves out a format that refuses the set, and fails only when none is left', async () => {
    const { soc, tests } = await loadTests(patternsOf(cubes));
    const [refusing] = recipesFor('lzw', { character: 8, code: 8 });
    tests.core.plan.encoding.recipes = [refusing, ...recipesFor('raw')];
    const { encodings, notes } = await candidatesFor(tests, soc);
    expect(encodings.map(({ format }) => format.name)).toEqual(['raw']);
    expect(notes).toEqual([expect.stringMatching(/^lzw.* was left out: .*character must be less/)]);
    expect(await encodeShortlist([tests], soc)).toMatchObject({ choices: [encodings], notes });
    tests.core.plan.encoding.recipes = [refusing];
    await expect(candidatesFor(tests, soc)).rejects.toThrow(/character must be less/);
  });

  it('estimates a large set from a sample, and says so', async () => {
    const { encoded, notes } = await best({}, randomCubes({ vectors: 60, cells: 20_000, density: 0.004 }));
    checkByDecoding(encoded);
    expect(notes).toEqual([expect.stringMatching(/estimated from a sample of 60 vectors .* dropped \d+ formats/)]);
  });

  it("samples a set with its density and its chains' proportions", async () => {
    const large = randomCubes({ vectors: 500, cells: 6000, density: 0.02 });
    const { tests } = await loadTests(patternsOf(large), { soc: { port: { chains: [4000, 2000] } } });
    const { patterns, port } = sampleOf(tests).core;
    expect(port.chainLengths[0] / port.chainLengths[1]).toBeCloseTo(2, 1);
    expect(patterns.cubes.vectors * patterns.cubes.cells).toBeLessThan(600_000);
    expect(countCareBits(patterns.cubes) / (patterns.cubes.vectors * patterns.cubes.cells)).toBeCloseTo(0.02, 2);
  });
});

describe('parameters', () => {
  it.each([
    [{ format: 'xro' }, /unknown format "xro"/],
    [{ format: 'xor', params: { k: 9 } }, /k of xor takes 2 to 8, not 9/],
    [{ format: 'xor', params: { k: '3.5' } }, /takes 2 to 8/],
    [{ format: 'xor', params: { tabel: 9 } }, /did you mean "table"/],
    [{ params: { colour: 'red' } }, /no format takes colour/],
  ])('are refused in %j', (options, message) => {
    expect(() => planEncoding(options)).toThrow(message);
  });
});

describe('the check of a payload by decoding', () => {
  it('fails for a wrong bit, and for an order that leaves a cube out', async () => {
    const { encoded } = await encodeFor(randomCubes({ vectors: 3, cells: 32, density: 1 }), 'raw');
    const payload = encoded.payload.with(3, encoded.payload[3] ^ 0x20);
    expect(() => checkByDecoding({ ...encoded, payload })).toThrow(/wrong value for vector 1, cell 5/);
    const repeated = encoded.payload.with(3, encoded.payload[2]);
    expect(() => checkByDecoding({ ...encoded, payload: repeated, order: [0, 0, 2] })).toThrow(/leaves out vector 1/);
  });
});
