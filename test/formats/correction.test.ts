import { describe, expect, it } from 'vitest';
import { buildDictionary, mergeColumns } from '../../src/formats/correction/dictionary.js';
import { correction } from '../../src/formats/correction/index.js';
import { searchPlan } from '../../src/formats/correction/search.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';

describe('correction', () => {
  it("gives the entries and codes of the paper's Figure 4", async () => {
    const { entries, entryOf, flipOf } = await buildDictionary(
      cubesFromStrings(['011X', '1X00', '010X']),
      100,
      async () => {},
    );
    expect([cubeToString(entries, 0), cubeToString(entries, 1)]).toEqual(['011X', '1X00']);
    expect([[...entryOf], [...flipOf]]).toEqual([
      [0, 1, 0],
      [0, 0, 3],
    ]);
  });

  it('feeds all four chains of that example from one bit', () => {
    // The paper gets two inputs, saying that with both X bits 0 the last two chains are identical. They are not:
    // that takes a 1 in the first entry, and then all four are identical or inverse.
    const { entries, fanOut } = mergeColumns(cubesFromStrings(['011X', '1X00']), 100);
    expect([entries.cells, [...fanOut]]).toEqual([1, [0, 1, 1, 1]]);
  });

  it('merges columns when the fan-out costs less than it saves', async () => {
    const spread = (row) => row.replace(/./g, (bit) => `${bit}${1 - bit}`).repeat(3);
    const alike = cubesFromStrings(randomCubeStrings({ vectors: 100, cells: 10, density: 1 }).map(spread));
    const [merged, plain] = await Promise.all(
      [{}, { merge: 'no' }].map((more) => roundTrip(correction, alike, { params: { slice: 60, ...more } })),
    );
    expect(merged.tableBytes).toBeLessThan(plain.tableBytes / 4);
    const unlike = randomCubes({ vectors: 100, cells: 60, density: 1 });
    expect((await roundTrip(correction, unlike, { params: { slice: 60 } })).params.merge).toBe('no');
  });

  // One vector, and copies of it that each differ in one of seven of its 64 bits.
  const [base] = randomCubeStrings({ vectors: 1, cells: 64, density: 1 });
  const flipped = (bit) => `${base.slice(0, bit)}${1 - base[bit]}${base.slice(bit + 1)}`;
  const sevenFlips = cubesFromStrings([base, ...Array.from({ length: 111 }, (_, at) => flipped(9 * (at % 7)))]);

  it("codes 7 used positions of 64 in 3 bits in place of 7, as the paper's Table 2 does for 112 slices", async () => {
    const packed = (more) => roundTrip(correction, sevenFlips, { params: { slice: 64, merge: 'no', ...more } });
    const [any, listed] = [await packed({ flips: 'any' }), await packed({})];
    expect(listed.params).toMatchObject({ flips: 'listed', positions: 7 });
    const codeWords = ({ payloadBits, tableBytes }) => payloadBits / 32 - 3 - tableBytes / 4;
    expect([codeWords(any), codeWords(listed)]).toEqual(
      [37 + 112 * 7, 67 + 112 * 3].map((bits) => Math.ceil(bits / 32)),
    );
  });

  it('gives entries of their own to the slices whose flips a short list lacks', async () => {
    const found = await searchPlan(jobFor(sevenFlips, { params: { slice: 64, positions: 3 } }));
    expect([found.list, found.entries.vectors]).toEqual([[0, 1, 10, 19], 5]);
    await roundTrip(correction, sevenFlips, { params: { slice: 64, positions: 3, merge: 'yes' } });
  });

  it('refuses a limit on a list that there is not', async () => {
    const params = { flips: 'any', positions: 3 };
    await expect(roundTrip(correction, sevenFlips, { params })).rejects.toMatchObject({ code: 'usage' });
  });

  it('tries the real number of chains', async () => {
    const rows = randomCubeStrings({ vectors: 3, cells: 67, density: 1 });
    const cubes = cubesFromStrings(rows.map((row) => row.replace(/./g, (bit) => bit.repeat(20))));
    const geometry = { kind: 'slices', chainLengths: Array(67).fill(20) };
    expect((await roundTrip(correction, cubes, { geometry })).params.slice).toBe(67);
  });

  it('takes narrower slices to keep a streamed table within the RAM budget', async () => {
    const cubes = randomCubes({ vectors: 60, cells: 300, density: 0.2 });
    expect((await roundTrip(correction, cubes, { streamed: true })).tableBytes).toBeGreaterThan(64);
    expect((await roundTrip(correction, cubes, { streamed: true, ramBudget: 64 })).tableBytes).toBeLessThanOrEqual(64);
  });
});
