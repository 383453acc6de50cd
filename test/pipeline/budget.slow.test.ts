import { describe, expect, it } from 'vitest';
import { size } from '../../src/index.js';
import { project, vectorsOf } from '../support/budgets.js';
import { scanpack } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf } from '../support/images.js';
import { decoderBench } from '../support/stars.js';

describe('build --max-vectors', () => {
  it('takes stars where they are smaller', async () => {
    const result = await project(decoderBench({ decoders: 12 })).built({ maxVectors: 4000 });
    expect([result.format, result.coverage.testCoverage]).toEqual(['stars', 100]);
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

  it('keeps to a limit on the peak power that its stars would break', async () => {
    const { built } = project(decoderBench({ decoders: 4 }));
    const stars = { format: 'stars', maxVectors: 2000 };
    const peak = (await built(stars)).power.peak - 60;
    expect((await built({ ...stars, maxPower: { peak } })).power.peak).toBeLessThanOrEqual(peak);
    expect((await failureOf(built({ ...stars, maxPower: { peak: 100 } }))).message).toMatch(/no stars were found/);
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
