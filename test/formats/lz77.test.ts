import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { lz77 } from '../../src/formats/lz77/index.js';
import { loadNumberCode, NumberCode } from '../../src/formats/lz77/number-code.js';
import { LONGEST } from '../../src/formats/lz77/tokens.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { encodeFor, runEncoded } from '../support/images.js';

const noise = (cells, seed = 1) => randomCubeStrings({ vectors: 1, cells, density: 1, seed })[0];
const pack = (rows, overrides) => roundTrip(lz77, cubesFromStrings(rows), { effort: 'quick', ...overrides });
/** The header, the codes and a few tokens. */
const OVERHEAD = 256;

describe('lz77', () => {
  it('stores a vector once, however its repeats are hidden by X or inverted', async () => {
    const random = new Random(2);
    const full = noise(500);
    const thinned = () => full.replace(/./g, (bit) => (random.below(2) ? bit : 'X'));
    const inverse = full.replace(/./g, (bit) => `${1 - bit}`);
    expect((await pack([full, thinned(), inverse, thinned(), full])).payloadBits).toBeLessThan(500 + OVERHEAD);
  });

  it('fills the X bits of a literal with what a later vector needs', async () => {
    const full = noise(2400);
    const holed = full.replace(/(.{15})./g, '$1X');
    // Mending the 75 or so that a blind fill gets wrong would take some 500 bits more.
    const { payloadBits } = await pack([holed, full], { keepOrder: true, effort: 'normal' });
    expect(payloadBits).toBeLessThan(2400 + OVERHEAD);
  });

  it('repeats a short period by overlapping copies, past the longest token', async () => {
    expect((await pack(['0110100'.repeat(LONGEST / 2)])).payloadBits).toBeLessThanOrEqual(OVERHEAD);
  });

  it('mends a conflict on either side of the longest token, in the firmware too', async () => {
    for (const [index, cpu] of BASE_CPUS.entries()) {
      const row = `${'0'.repeat(LONGEST + 13 + index)}1`.padEnd(2 * LONGEST + 64, '0');
      const { soc, encoded } = await encodeFor(cubesFromStrings([row]), 'lz77', { soc: { cpu } });
      const applied = [];
      await runEncoded(encoded, soc, { onApplied: (_, cells) => applied.push(cells.join()) });
      expect(applied).toEqual([cubesFromStrings([row]).value.join()]);
      await pack([row]);
    }
  });

  it('copies from the end of its window and no further', async () => {
    const [repeated, between] = [noise(480), noise(512, 2)];
    const bitsWith = async (window) =>
      (await pack([repeated + between + repeated], { params: { window }, effort: 'normal' })).payloadBits;
    expect(await bitsWith(992)).toBeLessThan(992 + OVERHEAD);
    expect(await bitsWith(991)).toBeGreaterThan(1472);
  });

  it('keeps the ring and its codes within a RAM budget', async () => {
    const cubes = randomCubes({ vectors: 40, cells: 400, density: 0.2, likeness: 0.8 });
    for (const ramBudget of [200, 600]) {
      expect((await roundTrip(lz77, cubes, { ramBudget, effort: 'quick' })).workBytes).toBeLessThanOrEqual(ramBudget);
    }
  });
});

describe('the code for kinds and lengths', () => {
  it('gives back its numbers in exactly the bits that it counted, with a codeword for a frequent one', () => {
    const numbers = [...Array(30).fill(1000), 1, 2, 3, 600, 601, 2 ** 20 + 5];
    const code = new NumberCode(numbers);
    const writer = new PayloadWriter();
    code.store(writer);
    for (const number of numbers) code.write(writer, number);
    expect(writer.bitCount).toBe(code.totalBits);
    expect(code.entries).toContainEqual({ first: 1000, extraBits: 0 });
    expect(numbers.map(loadNumberCode(new PayloadReader(writer.finish())))).toEqual(numbers);
  });
});
