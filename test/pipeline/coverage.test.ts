import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { failureOf } from '../support/images.js';
import { injectEveryFault } from '../support/injection.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithMemory } from '../support/unknown-responses.js';

const outFolder = () => join(scratchFolder(), 'out');

describe('the coverage of a build', () => {
  it("leaves out a fault whose errors spell the MISR's polynomial", async () => {
    const polynomial = [...(0x104c11db7).toString(2)];
    const bench = [
      'INPUT(enable)',
      ...polynomial.flatMap((_, at) => [`INPUT(a${at})`, `OUTPUT(y${at})`, `y${at} = AND(a${at}, enable)`]),
    ];
    const home = scratchFolder({ 'n.bench': bench.join('\n'), 'c.txt': `1${polynomial.join('')}\n` });
    const { result, faults } = await injectEveryFault(join(home, 'c.txt'), {
      netlist: join(home, 'n.bench'),
      format: 'raw',
    });
    expect(faults.find(({ name }) => name === 'enable/0')).toMatchObject({ status: 'undetected', fails: false });
    expect(result.coverage).toMatchObject({ detectedAtCells: 52, detectedByApplied: 51, aliasingChecked: true });
    expect(faults.filter(({ fails }) => fails)).toHaveLength(51);
    expect(result.notes.join()).toMatch(/the signature can miss 1 fault that .*: enable\/0/);
  });

  it('is found again from the image alone, masks included', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 3, memoryBits: 31, gates: 30, vectors: 6 });
    const folder = outFolder();
    const { coverage } = await build(cubes, folder, { netlist, format: 'raw' });
    expect(coverage.detectedByApplied).toBeLessThan(coverage.detectedAtCells);
    expect((await verify(folder, { netlist })).coverage).toEqual(coverage);
    expect((await verify(join(folder, 'selftest.elf'), { netlist, patterns: cubes })).coverage).toEqual(coverage);
  });

  it('is not taken on trust from a manifest that counted at the scan cells', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 3, memoryBits: 31, gates: 30, vectors: 6 });
    const [folder, soc] = [outFolder(), { cores: [{ name: 'only', patterns: cubes, netlist }] }];
    const { coverage } = await build(undefined, folder, { soc, format: 'raw' });
    expect((await verify(folder)).notes.join()).not.toMatch(/before X-canceling/);
    const file = join(folder, 'manifest.json');
    const manifest = JSON.parse(readFileSync(file, 'utf8'));
    const { faults, detectedByGiven, detectedAtCells } = coverage;
    for (const result of [manifest.result, ...manifest.result.cores]) {
      result.coverage = { faults, detectedByGiven, detectedByApplied: detectedAtCells };
    }
    writeFileSync(file, JSON.stringify(manifest));
    expect((await verify(folder)).notes.join()).toMatch(/before X-canceling/);
    const regraded = await verify(folder, { soc });
    expect(regraded).toMatchObject({ coverage, cores: [{ coverage }] });
    expect(regraded.notes.join()).not.toMatch(/before X-canceling/);
  });

  it('is said to be that of the scan cells when the image reads no signature', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 1, memoryBits: 0, gates: 30 });
    const folder = outFolder();
    await build(cubes, folder, { format: 'raw' });
    expect((await verify(folder, { netlist })).notes.join()).toMatch(
      /reads no signature, so no fault changes its verdict/,
    );
  });

  it('is refused when the unknown bits leave nothing to check', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 1, memoryBits: 40, gates: 30 });
    expect((await failureOf(build(cubes, outFolder(), { netlist, format: 'raw' }))).code).toBe('unsupported');
  });

  it('grades the given patterns once, though it relaxes twice to choose a format', async () => {
    const { netlist, cubes } = coreWithMemory({ seed: 1, memoryBits: 2, gates: 12, flipFlops: 3, vectors: 6 });
    let gradings = 0;
    const onProgress = ({ stage, done }) => {
      if (stage === 'grading the given patterns' && done === 0) gradings++;
    };
    await build(cubes, outFolder(), { netlist, random: 2, effort: 'quick', onProgress });
    expect(gradings).toBe(1);
  });
});
