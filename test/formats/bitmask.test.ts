import { describe, expect, it } from 'vitest';
import { bitmask } from '../../src/formats/bitmask/index.js';
import { countMasks, maskKind, sliceCosts } from '../../src/formats/bitmask/masks.js';
import { coverConflicts } from '../../src/formats/bitmask/match.js';
import { searchDictionary } from '../../src/formats/bitmask/search.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { decodeCodewords } from '../support/codewords.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';

const TABLE_I = cubesFromStrings(
  [
    '11X001XX',
    '1X00X101',
    'X1000X01',
    '0XXX00X1',
    '001X0111',
    '001X1011',
    '001X0111',
    '000X0XX1',
    'XX01X11X',
    'XXX101X1',
  ].map((half) => `${half}01100110`),
);

describe('bitmask', () => {
  it("costs 3 bits for a match, 7 with a mask and 9 uncompressed, as in the paper's Figure 2", () => {
    expect(sliceCosts({ slice: 8, kind: maskKind('2f', 8), masks: 1, entries: 2 })).toEqual([3, 7, 9]);
  });

  it('has one flag bit and no masks as a plain dictionary', () => {
    expect(sliceCosts({ slice: 8, kind: maskKind('2f', 8), masks: 0, entries: 2 })).toEqual([2, 9]);
  });

  it.each([
    ['two-step', 0.4625],
    ['compatible-edges', 0.4875],
    ['edge-weights', 0.4875],
  ])("compresses the paper's Table I at least as well as its %s selection", async (selection, saving) => {
    // The paper does not say which kind of mask it took, so the encoder chooses.
    const params = { slice: 16, entries: 2, masks: 1, selection };
    expect((await searchDictionary(jobFor(TABLE_I, { params }))).bits).toBeLessThanOrEqual(
      Math.round(160 * (1 - saving)),
    );
    await roundTrip(bitmask, TABLE_I, { params });
  });

  it('covers two neighbouring bits with one sliding mask, but with two fixed ones across a boundary', () => {
    const pair = cubesFromStrings(['0000X000', '01101000']);
    expect(['1s', '2s', '2f', '4f'].map((name) => countMasks(maskKind(name, 8), pair, 0, pair, 1, 9))).toEqual([
      2, 1, 2, 1,
    ]);
  });

  it('covers each group of conflicts with the kind that is cheapest for it', () => {
    const kinds = ['1s', '2s', '2f'].map((name) => maskKind(name, 32));
    expect(coverConflicts(kinds, [3, 7, 8, 20, 21])).toEqual({
      masks: [
        { type: 0, start: 3, pattern: 1 },
        { type: 1, start: 7, pattern: 3 },
        { type: 2, start: 20, pattern: 3 },
      ],
      bits: 2 + 5 + (2 + 5 + 2) + (2 + 4 + 2),
    });
  });

  it('starts no fixed mask before a bit that is flipped already, which the firmware may have written', () => {
    const kinds = ['4s', '4f'].map((name) => maskKind(name, 32));
    for (let bits = 1; bits < 2 ** 10; bits++) {
      const conflicts = [...Array(10).keys()].filter((bit) => (bits >> bit) & 1);
      let flipped = 0;
      for (const { start, pattern } of coverConflicts(kinds, conflicts).masks) {
        expect(flipped >> start).toBe(0);
        flipped |= pattern << start;
      }
      expect(flipped).toBe(bits);
    }
  });

  it('decodes a payload with two kinds, written from its specification', () => {
    const header = `${'0'.repeat(11)} 10 00010000000  0000 1000 1000  1100 0000 0000  1000 0100 0010`;
    const slice = '0 1 1  0 100  1 1 1011';
    expect(decodeCodewords(bitmask, 8, [(1 << 5) | 7, 1, 1, 0b1], `${header} ${slice}`)).toEqual(['11001011']);
  });

  it('mixes kinds by itself where slices differ in lone bits and in bursts', async () => {
    const [base] = randomCubeStrings({ vectors: 1, cells: 64, density: 1 });
    const differs = (row, bit) =>
      [row % 13, 16 + (row % 11), 30 + (row % 7)].includes(bit) || bit >> 2 === 10 + (row % 5);
    const rows = Array.from({ length: 200 }, (_, row) => base.replace(/./g, (value, bit) => value ^ differs(row, bit)));
    const packed = (more) => roundTrip(bitmask, cubesFromStrings(rows), { params: { slice: 64, entries: 1, ...more } });
    const mixed = await packed({});
    expect(mixed.params.mask).toBe('1s+4f');
    for (const mask of ['1s', '2s', '2f', '4s'])
      expect(mixed.payloadBits).toBeLessThan((await packed({ mask })).payloadBits);
  });

  it('gains from masks on slices that differ in a few bits', async () => {
    const cubes = randomCubes({ vectors: 80, cells: 64, density: 1, likeness: 0.94 });
    const bitsWith = async (params) => (await roundTrip(bitmask, cubes, { params, effort: 'quick' })).payloadBits;
    expect(await bitsWith({})).toBeLessThan(0.8 * (await bitsWith({ masks: 0 })));
  });

  it('judges a dictionary made from a sample on other slices', async () => {
    // A few entries match all slices of a sparse sample outright, but not the rest.
    const cubes = randomCubes({ vectors: 4000, cells: 128, density: 0.03 });
    const found = await searchDictionary(jobFor(cubes, { params: { slice: 128 }, effort: 'quick' }));
    const { payload } = await bitmask.encode(jobFor(cubes, { params: { slice: 128 }, effort: 'quick' }));
    expect(32 * payload.length).toBeLessThan(1.1 * found.bits);
  });

  it('keeps a streamed dictionary within the RAM budget', async () => {
    const cubes = randomCubes({ vectors: 60, cells: 300, density: 0.2, likeness: 0.8 });
    const { tableBytes } = await roundTrip(bitmask, cubes, { streamed: true, ramBudget: 16, effort: 'quick' });
    expect(tableBytes).toBeLessThanOrEqual(16);
  });
});
