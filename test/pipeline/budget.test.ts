import { describe, expect, it } from 'vitest';
import { verify } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { allVectors } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';
import { project, vectorsOf } from '../support/budgets.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf, stringsOf } from '../support/images.js';
import { injectEveryFault } from '../support/injection.js';
import { decoderBench } from '../support/stars.js';

describe('build --max-vectors', () => {
  it('stores a fraction of the bits, loses no fault, and gives a folder that verifies', async () => {
    const { built, out, options } = project(decoderBench({ decoders: 5, width: 16 }));
    const plain = await built({ format: 'linear' });
    const stars = await built({ maxVectors: 2000, format: 'stars', soc: { port: { chains: [50, 30, 17] } } });
    expect(vectorsOf(stars)).toBeLessThanOrEqual(2000);
    expect(stars.size.payloadBits).toBeLessThan(plain.size.payloadBits / 2);
    expect(stars.coverage).toMatchObject({ testCoverage: 100, detected: plain.coverage.detected });
    expect((await verify(out, { netlist: options.netlist })).coverage.detected).toBe(plain.coverage.detected);
  });

  it('fails a chip with any one fault', async () => {
    const { options } = project(decoderBench({ decoders: 2, width: 12, flipFlops: 14 }));
    const { faults } = await injectEveryFault(undefined, { ...options, format: 'stars', maxVectors: 200 });
    expect(faults.length).toBeGreaterThan(100);
    expect(faults.filter(({ status, fails }) => status !== 'untestable' && !fails)).toEqual([]);
  });

  it('keeps the faults of given patterns, in fewer vectors than they have if it must', async () => {
    const { built } = project(decoderBench({ decoders: 3, width: 5, flipFlops: 16 }));
    const given = patternsOf(randomCubes({ vectors: 300, cells: 17, density: 1 }));
    for (const more of [
      { maxVectors: 14, format: 'linear' },
      { maxVectors: 300, format: 'stars' },
    ]) {
      const result = await built(more, given);
      expect(vectorsOf(result)).toBeLessThanOrEqual(more.maxVectors);
      expect(result.coverage.detectedByApplied).toBeGreaterThanOrEqual(result.coverage.detectedByGiven);
    }
  });

  it('never lets the drivers of a bus fight', async () => {
    const { options } = project(
      `module core(input a, input b, input ea, input eb, input [11:0] c, output y, output z);
        wire bus;
        bufif1 (bus, a, ea);
        bufif1 (bus, b, eb);
        wire driven;
        or (driven, ea, eb);
        and (y, bus, driven);
        and (z, c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8], c[9], c[10], c[11]);
      endmodule`,
      'core.v',
    );
    const { cores } = await runStages(planBuild(undefined, { ...options, format: 'stars', maxVectors: 400 }));
    const rows = stringsOf(allVectors(cores[0]));
    expect(rows.length).toBeGreaterThan(50);
    expect(rows.filter(([a, b, ea, eb]) => a !== b && ea + eb === '11')).toEqual([]);
  });

  it.each([
    [{ maxVectors: 0 }, /at least 1/],
    [{ maxVectors: 9, random: 4 }, /leave --random out/],
    [{ format: 'stars' }, /with --max-vectors or --max-time/],
    [{ maxVectors: 9, netlist: undefined }, /need --netlist/],
  ])('refuses %o', async (more, message) => {
    expect(
      (await failureOf(project().built(more, patternsOf(randomCubes({ vectors: 1, cells: 97, density: 1 }))))).message,
    ).toMatch(message);
  });
});

describe('build --max-time', () => {
  it.each([{}, { cpu: 'rv32i', tester: { mhz: 10 } }])('keeps to it with %o', async (soc) => {
    const result = await project(decoderBench({ decoders: 8 })).built({ maxSeconds: 0.004, format: 'stars', soc });
    expect(result.run.seconds).toBeLessThanOrEqual(0.004);
    expect(result.run.seconds).toBeGreaterThan(0.002);
  });
});
