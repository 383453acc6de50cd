import { describe, expect, it } from 'vitest';
import { buildHuffmanCode } from '../../src/coding/codebooks/huffman-code.js';
import { sliceHuffman } from '../../src/formats/slice-huffman/index.js';
import { codeFor, cutPlanes, indicesByOnes } from '../../src/formats/slice-huffman/planes.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { decodeCodewords } from '../support/codewords.js';
import { roundTrip } from '../support/encoding.js';

/** Read back from the paper's Figure 10: Figures 8 and 9 show 23 of the 24 slices. */
const SLICES = [...'aababaaaffaadaedabacbbaa'];
const blocksWith = (indices) =>
  cutPlanes(
    Uint32Array.from(SLICES, (name) => indices['abdfec'.indexOf(name)]),
    3,
    3,
  );

describe('slice-huffman', () => {
  it("codes the blocks of the paper's Table 2 in 70 bits", () => {
    expect(buildHuffmanCode([5, 4, 3, 3, 3, 3, 2, 1]).messageBits).toBe(70);
  });

  it('gets the blocks of Figure 10 and their 44 bits from the indices of Table 4', () => {
    const blocks = blocksWith([0b000, 0b001, 0b010, 0b100, 0b101, 0b110]);
    const pin = (plane) =>
      [...blocks.filter((_, at) => at % 3 === plane)].map((block) => [0, 1, 2].map((j) => (block >> j) & 1).join(''));
    expect([2, 1, 0].map((plane) => pin(plane).join(' '))).toEqual([
      '000 000 001 100 001 000 010 000',
      '000 000 000 000 100 100 010 000',
      '001 010 000 000 001 001 001 100',
    ]);
    expect(codeFor(blocks).messageBits).toBe(44);
  });

  it('numbers slices by their 1s as Table 4 does, but leaves no index unused', () => {
    expect([...indicesByOnes(6)]).toEqual([0b000, 0b001, 0b010, 0b100, 0b011, 0b101]);
  });

  it('keeps one word of RAM for each bit of the index', async () => {
    const slices = { a: '10000', b: '00110', c: '01111', d: '10001', e: '00100', f: '10101' };
    const cubes = cubesFromStrings(SLICES.map((name) => slices[name]));
    expect((await roundTrip(sliceHuffman, cubes, { params: { slice: 5, group: 3 } })).workBytes).toBe(12);
  });

  it('decodes a payload written from its specification, and drops the rest of the last group', () => {
    const [code, blocks, slices] = [2 << 16, 0b01_000000_10, 0b1111_0010_0001_0000];
    const header = [(1 << 5) | 3, 3, (4 << 22) | (2 << 14) | (1 << 10) | (2 << 5) | 2, 3, code, blocks, slices];
    expect(decodeCodewords(sliceHuffman, 4, header, '0 1  1 1')).toEqual(['0100', '1000', '1111']);
  });
});
