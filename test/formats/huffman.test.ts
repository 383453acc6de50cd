import { describe, expect, it } from 'vitest';
import { buildHuffmanCode } from '../../src/coding/codebooks/huffman-code.js';
import { huffman } from '../../src/formats/huffman/index.js';
import { bestSelection } from '../../src/formats/huffman/selection.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { decodeCodewords } from '../support/codewords.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

describe('huffman', () => {
  it("reaches the 3.3125 bits a block of the paper's Table 1", () => {
    const counts = [30, 12, 10, 9, 8, 5, 4, 3, 3, 3, 2, 2, 2, 2, 1];
    expect(buildHuffmanCode(counts).messageBits / 96).toBe(3.3125);
  });

  it('fills seven blocks of Figure 4 as 0101, the most frequent in Table 2', async () => {
    const blocks = ['01010X01XX', 'X1X00X0XX1', 'X10XX1X100', '0X11010X01'].join('').match(/.{4}/g);
    const cubes = cubesFromStrings(Array(8).fill(blocks).flat());
    const { applied } = await roundTrip(huffman, cubes, { params: { block: 4, entries: 1 } });
    expect(applied.filter((block) => block === '0101')).toHaveLength(8 * 7);
  });

  it('decodes a payload written from its specification', () => {
    const [frame, code, blocks] = [[(2 << 5) | 3, 2], [1 << 16, 2], 0b1100_0000_0001];
    const header = [...frame, (4 << 22) | (2 << 16) | 1, 3, ...code, blocks];
    expect(decodeCodewords(huffman, 8, header, '0 11 10 0110 0')).toEqual(['10000011', '01101000']);
  });

  it('gives no codeword to blocks that are too rare to pay for their entry', () => {
    expect(bestSelection([500, 300, 100, ...Array(100).fill(1)], 1000, 32).coded).toBe(3);
    expect(bestSelection([500, 300, 200], 1000, 32).code.ranked).toEqual([0, 1, 2]);
  });

  it('codes no more blocks than `entries`', async () => {
    const cubes = randomCubes({ vectors: 60, cells: 320, density: 0.3, likeness: 0.9 });
    const tableBytes = async (params) => (await roundTrip(huffman, cubes, { params })).tableBytes;
    expect(await tableBytes({ block: 32, entries: 3 })).toBeLessThanOrEqual(4 * (2 + 3 + 1));
    expect(await tableBytes({ block: 32 })).toBeGreaterThan(4 * 10);
  });

  it('refuses a damaged header that would apply nothing for ever', () => {
    expect(() => decodeCodewords(huffman, 8, [(1 << 5) | 7, 1, 1 << 16, 1, 1])).toThrow(/no bits/);
  });
});
