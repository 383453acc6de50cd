import { describe, expect, it } from 'vitest';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { dataCopy } from '../../src/formats/data-copy/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';

const EIGHT_FOUR_TWO = { layers: 3, buffer: 8, group: 2 };

/** The first `count` bits after the header. */
async function encodedBits(cube, count, params = EIGHT_FOUR_TWO) {
  const payload = new PayloadReader((await roundTrip(dataCopy, cubesFromStrings([cube]), { params })).payload);
  payload.table(2);
  for (let layers = payload.bits(4); layers > 0; layers--) payload.bits(13);
  return Array.from({ length: count }, () => payload.bits(1)).join('');
}

describe('data-copy', () => {
  it("loads the 16 bits of the paper's Figure 2 with 8", async () => {
    expect(await encodedBits('01XX0XX1' + 'X1XX01XX', 8)).toBe('00001111');
  });

  it("encodes the slice of the paper's Figure 4, with its X as the fill", async () => {
    // The paper writes slices with the first bit shifted on the right: 1X010100 after 10101010.
    const cube = '01010101' + '001010X1';
    expect((await encodedBits(cube, 20, { ...EIGHT_FOUR_TWO, fill: 'one' })).slice(7)).toBe(
      '00000010010X1'.replace('X', '1'),
    );
  });

  it('gives a shifted X the value that a later copy needs', async () => {
    const { applied } = await roundTrip(dataCopy, cubesFromStrings(['X0XXXXXX' + 'XXXXXX1X']), {
      params: EIGHT_FOUR_TWO,
    });
    expect(applied).toEqual(['10'.repeat(8)]);
  });

  it('takes any number of layers', async () => {
    const cubes = randomCubes({ vectors: 10, cells: 300, density: 0.1 });
    for (const layers of [2, 5, 9]) {
      const { notes } = await roundTrip(dataCopy, cubes, { params: { layers }, effort: 'quick' });
      expect(notes[0].match(/\d+/g)).toHaveLength(layers);
    }
  });

  it('finds a period that is none of the sizes that it starts from', async () => {
    const rows = randomCubeStrings({ vectors: 12, cells: 24, density: 1 }).map((period) => period.repeat(20));
    expect((await roundTrip(dataCopy, cubesFromStrings(rows))).notes[0]).toMatch(/\b24\b/);
  });

  it('tries the real number of chains', async () => {
    const chains = randomCubeStrings({ vectors: 5, cells: 37, density: 1 });
    const cubes = cubesFromStrings(chains.map((row) => row.replace(/./g, (bit) => bit.repeat(20))));
    const geometry = { kind: 'slices', chainLengths: Array(37).fill(20) };
    expect((await roundTrip(dataCopy, cubes, { geometry, effort: 'quick' })).params.buffer % 37).toBe(0);
  });

  it('refuses sizes that do not nest', async () => {
    for (const params of [
      { buffer: 10, group: 4 },
      { buffer: 7, layers: 3 },
      { group: 4096, layers: 2 },
    ]) {
      await expect(dataCopy.encode(jobFor(cubesFromStrings(['01']), { params }))).rejects.toMatchObject({
        code: 'usage',
      });
    }
  });
});
