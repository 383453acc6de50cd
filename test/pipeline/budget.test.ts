import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, size, verify } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { allVectors } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';
import { scanpack } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf, stringsOf } from '../support/images.js';
import { injectEveryFault } from '../support/injection.js';
import { scratchFolder } from '../support/scratch.js';
import { decoderBench } from '../support/stars.js';

function project(text = decoderBench(), name = 'core.bench') {
  const cwd = scratchFolder({ [name]: text });
  const options = { netlist: join(cwd, name), effort: 'quick' };
  const out = join(cwd, 'out');
  return { cwd, out, options, built: (more, patterns) => build(patterns, out, { ...options, ...more }) };
}

const vectorsOf = ({ relaxed, patterns }) =>
  relaxed ? relaxed.patterns.vectors + relaxed.randomVectors : patterns.vectors;

describe('build --max-vectors', () => {
  it('stores a fraction of the bits, loses no fault, and gives a folder that verifies', async () => {
    const { built, out, options } = project();
    const plain = await built({ format: 'linear' });
    const stars = await built({ maxVectors: 6000, soc: { port: { chains: [50, 30, 17] } } });
    expect(stars.format).toBe('stars');
    expect(vectorsOf(stars)).toBeLessThanOrEqual(6000);
    expect(stars.size.payloadBits).toBeLessThan(plain.size.payloadBits / 4);
    expect(stars.coverage).toMatchObject({ testCoverage: 100, detected: plain.coverage.detected });
    expect((await verify(out, { netlist: options.netlist })).coverage.detected).toBe(plain.coverage.detected);
  });

  it('fails a chip with any one fault', async () => {
    const { options } = project(decoderBench({ decoders: 2, width: 12, flipFlops: 14 }));
    const { faults } = await injectEveryFault(undefined, { ...options, format: 'stars', maxVectors: 200 });
    expect(faults.length).toBeGreaterThan(100);
    expect(faults.filter(({ status, fails }) => status !== 'untestable' && !fails)).toEqual([]);
  });

  it('is no larger than relaxation where that fits, and names the least that it found where nothing does', async () => {
    const { built } = project(decoderBench({ decoders: 3, width: 8, flipFlops: 16 }));
    const plain = await built({});
    expect((await built({ maxVectors: 500 })).size.romBytes).toBeLessThanOrEqual(plain.size.romBytes);
    const { code, message } = await failureOf(built({ maxVectors: 3 }));
    expect(code).toBe('limit-exceeded');
    const least = Number(/within 3 vectors .* the least that was found takes (\d+) vectors/.exec(message)[1]);
    expect(vectorsOf(await built({ maxVectors: least }))).toBeLessThanOrEqual(least);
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

  it('keeps to a limit on the peak power that its stars would break', async () => {
    const { built } = project(decoderBench({ decoders: 4 }));
    const stars = { format: 'stars', maxVectors: 2000 };
    const peak = (await built(stars)).power.peak - 60;
    expect((await built({ ...stars, maxPower: { peak } })).power.peak).toBeLessThanOrEqual(peak);
    expect((await failureOf(built({ ...stars, maxPower: { peak: 100 } }))).message).toMatch(/no stars were found/);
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

describe('size with a netlist', () => {
  it('sweeps the vectors, and prints a command that builds the recommended image', () => {
    const { cwd } = project(decoderBench({ decoders: 10 }));
    const flags = '--netlist core.bench --effort quick --format linear,stars --max-vectors 3000 --json';
    const { options, stars } = scanpack(['size', ...flags.split(' ')], { cwd }).json;
    const payloads = stars.map((option) => option.size.payloadBits);
    expect(payloads.length).toBeGreaterThan(1);
    expect(payloads).toEqual(payloads.toSorted((a, b) => b - a));
    expect(stars.at(-1).build.maxVectors).toBe(3000);
    const { command, format, size: sizes, responses } = options.find(({ recommended }) => recommended);
    expect(format).toBe('stars');
    expect(scanpack([...command.split(' ').slice(1), '--json'], { cwd }).json).toMatchObject({
      size: sizes,
      responses,
    });
  });

  it('does not recommend stars in place of patterns that are not to be relaxed', async () => {
    const { options } = project(decoderBench({ decoders: 2, width: 4, flipFlops: 8 }));
    const result = await size(patternsOf(randomCubes({ vectors: 8, cells: 9, density: 1 })), options);
    expect(result.stars.length).toBeGreaterThan(0);
    expect(result.options.map(({ format }) => format)).not.toContain('stars');
  });
});
