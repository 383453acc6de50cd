import { describe, expect, it } from 'vitest';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { golombBits, MAX_GROUP_SIZE, readGolomb, writeGolomb } from '../../src/formats/golomb/code.js';
import { golomb } from '../../src/formats/golomb/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { padded, streamOf } from '../support/codewords.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

/** A payload ends with one more run than the paper counts, here of length 0. */
async function expectCodewords(cube, fill, vector, codewords) {
  const { applied, payload } = await roundTrip(golomb, cubesFromStrings([cube]), { params: { m: 4, fill } });
  expect(applied).toEqual([vector]);
  expect(streamOf(payload.subarray(3))).toBe(padded(`${codewords} 000`));
}

describe('golomb', () => {
  it("codes the first cube of the paper's Table 1 in 10 bits, and in 19 when filled for least power", async () => {
    await expectCodewords('01XXX10XXX01', 'zero', '010001000001', '001 011 1001');
    await expectCodewords('01XXX10XXX01', 'min-transition', '011111000001', '001 000 000 000 000 1001');
  });

  it("codes the second in 10 bits: the table's 13 come from an X that it maps to 1 among the 0s", async () => {
    await expectCodewords('0XX1010XXXX1', 'zero', '000101000001', '011 001 1001');
  });

  it('gives short tails to the first remainders when m is no power of two', () => {
    const writer = new PayloadWriter();
    for (let length = 0; length < 7; length++) writeGolomb(writer, length, 5);
    expect(streamOf(writer.finish())).toBe(padded('000 001 010 0110 0111 1000 1001'));
  });

  it('reads back each length from the bits that it counted', () => {
    for (const m of [1, 2, 3, 7, 8, 100, MAX_GROUP_SIZE - 1, MAX_GROUP_SIZE]) {
      for (const length of [0, 1, m - 1, m, 33 * m + 1, 70 * m - 1]) {
        const writer = new PayloadWriter();
        writeGolomb(writer, length, m);
        expect(writer.bitCount).toBe(golombBits(length, m));
        expect(readGolomb(new PayloadReader(writer.finish()), m)).toBe(length);
      }
    }
  });

  it('refuses a run that the decoder could not count', () => {
    expect(() => writeGolomb(new PayloadWriter(), 2 ** 32, MAX_GROUP_SIZE)).toThrow(/a run of more than/);
  });

  it('finds a group size that no other beats', async () => {
    const cubes = randomCubes({ vectors: 30, cells: 200, density: 0.15 });
    const bitsWith = async (params) => (await roundTrip(golomb, cubes, { params, keepOrder: true })).payloadBits;
    const fixed = await Promise.all(Array.from({ length: 24 }, (_, m) => bitsWith({ m: m + 1 })));
    expect(await bitsWith({})).toBe(Math.min(...fixed));
  });

  it('takes differences for similar vectors, unless RAM has no room for the previous one', async () => {
    const cubes = randomCubes({ vectors: 30, cells: 320, density: 0.5, likeness: 0.9 });
    const roomy = await roundTrip(golomb, cubes, { ramBudget: 40 });
    const tight = await roundTrip(golomb, cubes, { ramBudget: 36 });
    expect(roomy).toMatchObject({ params: { difference: 'on' }, workBytes: 40 });
    expect(tight).toMatchObject({ params: { difference: 'off' }, workBytes: 0 });
    expect(roomy.payloadBits).toBeLessThan(0.7 * tight.payloadBits);
  });

  it('brings like vectors together', async () => {
    const kinds = ['0011'.repeat(16), '0101'.repeat(16)];
    const cubes = cubesFromStrings(Array.from({ length: 12 }, (_, vector) => kinds[vector % 2]));
    expect((await roundTrip(golomb, cubes)).applied).toEqual(kinds.flatMap((kind) => Array(6).fill(kind)));
  });
});
