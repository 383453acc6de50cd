import { describe, expect, it } from 'vitest';
import { BlockFrequencies } from '../../src/formats/huffman/block-frequencies.js';
import { HuffmanGuide } from '../../src/formats/huffman/guide.js';
import { careBitsOf, createCubes, cubesFromStrings } from '../../src/patterns/cube-set.js';

const blockOf = (text) => ({
  care: BigInt(`0b${text.replace(/[01]/g, '1').replaceAll('X', '0')}`),
  value: BigInt(`0b${text.replaceAll('X', '0')}`),
});
const textOf = ({ care, value }) =>
  [3n, 2n, 1n, 0n].map((at) => ((care >> at) & 1n ? (value >> at) & 1n : 'X')).join('');

describe("huffman's guide", () => {
  const figure4a = () => ['01010X01XX', 'X1X00X0XX1', 'X10XX1X100', '0X11010X01'].join('').match(/.{4}/g).map(blockOf);

  it("counts the blocks of the paper's figure 4 as its table 2 does", () => {
    const frequencies = new BlockFrequencies(4);
    expect([0b0101n, 0b0001n, 0b1101n].map((pattern) => frequencies.frequencyOf(pattern, figure4a()))).toEqual([
      7, 6, 4,
    ]);
  });

  it('fills them as figure 4 does, until three have an X', () => {
    const blocks = figure4a();
    new BlockFrequencies(4).specify(blocks, 3);
    const vectors = blocks.map(textOf).join('').match(/.{10}/g);
    expect(vectors).toEqual(['0101010101', '0100010101', '0101X1X100', '0X11010X01']);
  });

  it('tells apart patterns that differ only beyond their first word', () => {
    const frequencies = new BlockFrequencies(70);
    frequencies.count(5n, 3);
    frequencies.count((1n << 69n) | 5n);
    const patternFor = (start) => frequencies.cheapest(blockOf(`${start.padEnd(69, 'X')}1`)).pattern;
    expect(['X', '1', 'X1'].map(patternFor)).toEqual([5n, (1n << 69n) | 5n, undefined]);
  });

  it('closes, holds back and lets go of cubes by its three thresholds', () => {
    const geometry = { kind: 'slices', chainLengths: [8] };
    const guide = new HuffmanGuide(geometry, 4, { compact: 1, wait: 4, keep: 3 }, createCubes(0, 8));
    const open = (cube) => guide.open(careBitsOf(cubesFromStrings([cube]), 0));
    expect([open('01X10X01').room > 0, open('01010X01').room > 0]).toEqual([true, false]);
    expect(['0XXX1XXX', 'X1XXXX0X', 'XXX1XXX1'].map((cube) => guide.release(open(cube)))).toEqual([0, 0, 1]);
  });
});
