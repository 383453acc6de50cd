import { describe, expect, it } from 'vitest';
import { isFailedCheck } from '../../src/base/errors.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { randomCubes } from '../support/cubes.js';
import { proveFormat, stringsOf } from '../support/images.js';

/** Runs the image with one bit flipped, and gives the code that it fails with, or what it applied. */
async function runFlipped({ image, soc, cores: [{ tests, order }] }, offset, bit) {
  const [{ address, bytes }] = image.segments;
  const segments = [{ address, bytes: Uint8Array.from(bytes).with(offset, bytes[offset] ^ (1 << bit)) }];
  const { core, cubes } = tests;
  const applied = [];
  const onApplied = (cells) =>
    applied.push(stringsOf({ ...cubes, vectors: 1, care: cells.map(() => ~0), value: cells })[0]);
  const targets = [{ port: core.port, cubes, order: order ?? 'given', onApplied }];
  try {
    await verifyImage({ image: { ...image, segments }, soc, targets, cycleLimit: 100_000 });
    return { applied };
  } catch (error) {
    if (!isFailedCheck(error)) throw error;
    return { code: error.code, message: error.message };
  }
}

describe.each(BASE_CPUS)('a damaged image on %s', (cpu) => {
  it('fails for exactly those flipped bits of a raw payload that are care bits, naming the cell', async () => {
    const cubes = randomCubes({ vectors: 2, cells: 32, density: 0.5 });
    const proof = await proveFormat(cubes, 'raw', { soc: { cpu } });
    const firstWord = proof.placement.payloads[0].address + 8;
    for (const [index, wanted] of [...stringsOf(cubes).join('')].entries()) {
      const { code, message } = await runFlipped(proof, firstWord + (index >>> 3), index & 7);
      expect(code).toBe(wanted === 'X' ? undefined : 'care-bit-mismatch');
      if (code) expect(message).toContain(`vector ${index >>> 5}, chain 0, cell ${index & 31}: expected ${wanted}`);
    }
  });

  it.each(['block', 'xor'])('never passes with a wrong vector, whichever byte of %s is hit', async (format) => {
    const cubes = randomCubes({ vectors: 8, cells: 70, density: 0.7 });
    const proof = await proveFormat(cubes, format, { soc: { cpu } });
    const wanted = stringsOf(cubes);
    const covering = Array.from(proof.cores[0].order ?? wanted.keys(), (cube) =>
      expect.stringMatching(wanted[cube].replaceAll('X', '[01]')),
    );
    const failures = [];
    const { romBytes } = proof.placement;
    for (let offset = 0; offset < romBytes; offset += 3) {
      const { code, applied } = await runFlipped(proof, offset, offset % 8);
      if (code) failures.push(code);
      else expect(applied.slice(0, 8)).toEqual(covering);
    }
    expect(failures.length).toBeGreaterThan((0.6 * romBytes) / 3);
    expect(new Set(failures).size).toBeGreaterThanOrEqual(3);
  });
});
