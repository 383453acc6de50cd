import { describe, expect, it } from 'vitest';
import { BlockFrequencies } from '../../src/formats/huffman/block-frequencies.js';
import { HuffmanGuide } from '../../src/formats/huffman/guide.js';
import { careBitsOf, createCubes, cubesFromStrings } from '../../src/patterns/cube-set.js';

const blockOf = (text) => ({
  care: Number.parseInt(text.replace(/[01]/g, '1').replaceAll('X', '0'), 2),
  value: Number.parseInt(text.replaceAll('X', '0'), 2),
});
const textOf = ({ care, value }) => [3, 2, 1, 0].map((at) => ((care >> at) & 1 ? (value >> at) & 1 : 'X')).join('');

describe("huffman's guide", () => {
  const figure4a = () => ['01010X01XX', 'X1X00X0XX1', 'X10XX1X100', '0X11010X01'].join('').match(/.{4}/g).map(blockOf);

  it("counts the blocks of the paper's figure 4 as its table 2 does", () => {
    const frequencies = new BlockFrequencies(4);
    expect([0b0101, 0b0001, 0b1101].map((pattern) => frequencies.frequencyOf(pattern, figure4a()))).toEqual([7, 6, 4]);
  });

  it('fills them as figure 4 does, until three have an X', () => {
    const blocks = figure4a();
    new BlockFrequencies(4).specify(blocks, 3);
    const vectors = blocks.map(textOf).join('').match(/.{10}/g);
    expect(vectors).toEqual(['0101010101', '0100010101', '0101X1X100', '0X11010X01']);
  });

  it('closes, holds back and lets go of cubes by its three thresholds', () => {
    const geometry = { kind: 'slices', chainLengths: [8] };
    const guide = new HuffmanGuide(geometry, 4, { compact: 1, wait: 4, keep: 3 }, createCubes(0, 8));
    const open = (cube) => guide.open(careBitsOf(cubesFromStrings([cube]), 0));
    expect([open('01X10X01').room > 0, open('01010X01').room > 0]).toEqual([true, false]);
    expect(['0XXX1XXX', 'X1XXXX0X', 'XXX1XXX1'].map((cube) => guide.release(open(cube)))).toEqual([0, 0, 1]);
  });
});
