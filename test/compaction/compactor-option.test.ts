import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { withBlackBoxes } from '../support/black-boxes.js';
import { randomCubeStrings } from '../support/cubes.js';
import { randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

describe('--compactor', () => {
  it('is followed where the plain MISR would do, and verify takes it from the manifest', async () => {
    const cubes = randomCubeStrings({ vectors: 8, cells: 10, density: 1 }).join('\n');
    const home = scratchFolder({ 'core.bench': randomBench({ seed: 1 }).text, 'cubes.txt': cubes });
    const [netlist, out] = [join(home, 'core.bench'), join(home, 'out')];
    const built = await build(join(home, 'cubes.txt'), out, { netlist, format: 'raw', compactor: 'x-canceling' });
    expect(built.responses).toMatchObject({ compactor: 'x-canceling', unknownBits: 0 });
    expect((await verify(out, { netlist })).responses).toEqual(built.responses);
  });

  it.each([
    [{ compactor: 'mirs' }, /the compactor is one of misr, x-canceling.*not "mirs"/],
    [{ compactor: 'misr' }, /unknown bits, and misr takes none/],
    [{ compactor: 'x-canceling', netlist: undefined }, /needs the responses/],
    [{ compactor: 'x-canceling', netlist: undefined, signature: 1 }, /its compactor is misr/],
  ])('refuses %o', async (options, message) => {
    const { netlist, cubes } = coreWithUnknowns();
    await expect(build(cubes, join(scratchFolder(), 'out'), { netlist, format: 'raw', ...options })).rejects.toThrow(
      message,
    );
  });
});

describe('black boxes for tests', () => {
  it.each([
    ['clustered', 0.86, 0.94],
    ['scattered', 0.1, 0.22],
  ])('make the share of unknowns that is asked for, %s', async (spread, least, most) => {
    const home = scratchFolder({ 'core.bench': randomBench({ seed: 2, flipFlops: 95, gates: 120 }).text });
    const { share, inTopTenth } = await withBlackBoxes(join(home, 'core.bench'), home, { share: 0.025, spread });
    expect(Math.abs(share - 0.025)).toBeLessThan(0.002);
    expect(inTopTenth).toBeGreaterThan(least);
    expect(inTopTenth).toBeLessThan(most);
  });
});
