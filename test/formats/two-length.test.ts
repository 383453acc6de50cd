import { describe, expect, it } from 'vitest';
import { twoLength } from '../../src/formats/two-length/index.js';
import { bestSplit } from '../../src/formats/two-length/split.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { decodeCodewords } from '../support/codewords.js';
import { randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';

describe('two-length', () => {
  it("finds the 6 and 4 words of the paper's Examples 1 and 2, whose list has 0100 twice for 0010", async () => {
    const wordsOf = async (fourth, fifth) => {
      const cubes = cubesFromStrings(['01101001', '10010110', '1XX01001', fourth, fifth, '10010XX1']);
      return (await roundTrip(twoLength, cubes, { params: { slice: 4, width: 3 } })).params.singles;
    };
    expect(await wordsOf('01000110', '00100110')).toBe(6);
    expect(await wordsOf('X10X0110', 'X01X0110')).toBe(4);
  });

  it("fixes the slices of Example 2's two frequent words, and no others", async () => {
    const cubes = cubesFromStrings(['01101001', '10010110', '1XX01001', '01000110', '00100110', '10010XX1']);
    const encoded = {
      ...(await roundTrip(twoLength, cubes, { params: { slice: 4, width: 3 } })),
      ...jobFor(cubes),
      params: { slice: 4, width: 3, singles: 6 },
    };
    const loose = [...twoLength.entryCosts(encoded, 2)].map((cost) => Number(cost > 0)).join('');
    expect(loose.match(/.{8}/g)).toEqual(['00000000', '00000000', '11110000', '11110000', '11110000', '00001111']);
    expect(twoLength.entryCosts(encoded, 6)).toBeUndefined();
  });

  it('codes the 40 six-bit slices of Example 3 at a ratio of 0.4', () => {
    expect(bestSplit([16, 8, 8, 2, 2, 2, 2], {})).toEqual({ width: 2, singles: 3, bits: 0.4 * 40 * 6 });
  });

  it.each([
    [37, 3, 3],
    [53, 4, 13],
    [63, 4, 12],
    [84, 6, 63],
    [111, 7, 111],
    [239, 4, 1],
  ])('gives %i words at a width of %i the %i single indices of Table 1', (words, width, singles) => {
    expect(bestSplit(Array(words).fill(1), { width }).singles).toBe(singles);
  });

  it('decodes a payload written from its specification', () => {
    const header = [(1 << 5) | 3, 3, (4 << 22) | (1 << 5) | 1, 1, 0b0111_0011_0001];
    expect(decodeCodewords(twoLength, 4, header, '1 1  0  1 0')).toEqual(['1110', '1000', '1100']);
    expect(() => decodeCodewords(twoLength, 4, [...header.slice(0, 3), 0], '0')).toThrow(/table lacks/);
  });

  it('says so when the parameters leave too few indices', async () => {
    const cubes = randomCubes({ vectors: 10, cells: 64, density: 1 });
    for (const params of [
      { slice: 8, width: 1 },
      { width: 2, singles: 5 },
    ]) {
      await expect(roundTrip(twoLength, cubes, { params })).rejects.toMatchObject({ code: 'usage' });
    }
  });
});
