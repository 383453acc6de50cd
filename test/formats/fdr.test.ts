import { describe, expect, it } from 'vitest';
import { joiningGain } from '../../src/coding/payload/bit-costs.js';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { fdrBits, readFdr, writeFdr } from '../../src/coding/runs/fdr-code.js';
import { fdr } from '../../src/formats/fdr/index.js';
import { choosePolarity, gainsAndPenalties, invertColumns, invertTogether } from '../../src/formats/fdr/polarity.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { decodeCodewords, padded, streamOf } from '../support/codewords.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

const FIGURE_1 = ['00100', '10101', '00011'];

function codedBits(cubes) {
  const stream = Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector)).join('');
  return stream.split('1').reduce((sum, run) => sum + 2 * Math.floor(Math.log2(run.length + 2)), 0);
}

describe('fdr', () => {
  const alike = randomCubes({ vectors: 40, cells: 96, density: 0.4, likeness: 0.9 });

  it("writes the codewords of the paper's Figure 1, and one for the run that is left", async () => {
    const job = { params: { polarity: 'none' }, keepOrder: true };
    const { payload } = await roundTrip(fdr, cubesFromStrings(FIGURE_1), job);
    expect(streamOf(payload.subarray(3))).toBe(padded('100010000101100100 00'));
  });

  it('gets the same vectors from Figure 5, with the third cell inverted', () => {
    expect(decodeCodewords(fdr, 5, [(1 << 5) | 4, 3, 1, 0b00100], '1011100110000000 00')).toEqual(FIGURE_1);
  });

  it('saves at least the two bits that the paper saves there', () => {
    const cubes = cubesFromStrings(FIGURE_1);
    expect(codedBits(invertColumns(cubes, choosePolarity(cubes, 'normal')))).toBeLessThanOrEqual(codedBits(cubes) - 2);
  });

  it("has the corner of the paper's gain table", () => {
    expect([0, 1, 2].map((before) => [0, 1, 2, 3, 4, 5].map((after) => joiningGain(before, after, fdrBits)))).toEqual([
      [2, 0, 2, 2, 2, 0],
      [0, 0, 2, 2, 0, 0],
      [2, 2, 4, 2, 2, 2],
    ]);
  });

  it("sums gains and penalties as in the paper's Table 3, and inverts the third and fifth cells together", () => {
    const cubes = cubesFromStrings(FIGURE_1);
    expect([...gainsAndPenalties(cubes).sums]).toEqual([0, -2, 2, 0, 4]);
    const inverted = invertTogether(cubes, Uint32Array.of(0), 1000);
    expect([...inverted]).toEqual([0b10100]);
    expect([...gainsAndPenalties(invertColumns(cubes, inverted)).sums]).toEqual([0, -2, 0, -4, -2]);
  });

  it('sums what inverting each care bit alone saves', () => {
    const cubes = randomCubes({ vectors: 6, cells: 40, density: 0.3 });
    const sums = Array(cubes.cells).fill(0);
    for (let vector = 0; vector < cubes.vectors; vector++) {
      for (let cell = 0; cell < cubes.cells; cell++) {
        const [value, at] = [cubes.value.slice(), vector * cubes.stride + (cell >> 5)];
        value[at] ^= cubes.care[at] & (1 << cell);
        sums[cell] += codedBits(cubes) - codedBits({ ...cubes, value });
      }
    }
    expect(gainsAndPenalties(cubes)).toEqual({ sums: Float64Array.from(sums), bits: codedBits(cubes) });
  });

  it('keeps the best round when cells that are inverted together undo each other', () => {
    const cubes = randomCubes({ vectors: 25, cells: 70, density: 0.9 });
    const bitsAfter = (budget) => codedBits(invertColumns(cubes, invertTogether(cubes, new Uint32Array(3), budget)));
    const sizes = [1, 2, 3, 4, 5, 6, Number.POSITIVE_INFINITY].map((rounds) => bitsAfter(1700 * rounds));
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
    expect(sizes.at(-1)).toBeLessThan(codedBits(cubes));
  });

  it('leaves no column whose inversion would gain', () => {
    const cubes = randomCubes({ vectors: 25, cells: 70, density: 0.3 });
    const chosen = invertColumns(cubes, choosePolarity(cubes, 'normal'));
    for (let cell = 0; cell < cubes.cells; cell++) {
      const column = Uint32Array.from([0, 1, 2], (word) => (word === cell >> 5 ? 1 << cell : 0));
      expect(codedBits(invertColumns(chosen, column))).toBeGreaterThanOrEqual(codedBits(chosen));
    }
  });

  it('reads back the lengths at the ends of every group', () => {
    for (let group = 1; group <= 31; group++) {
      for (const length of [2 ** group - 2, Math.min(2 ** (group + 1) - 3, 2 ** 32 - 64)]) {
        const writer = new PayloadWriter();
        writeFdr(writer, length);
        expect([writer.bitCount, fdrBits(length)]).toEqual([2 * group, 2 * group]);
        expect(readFdr(new PayloadReader(writer.finish()))).toBe(length);
      }
    }
  });

  it('stitches cells inverted only when asked, which saves the mask', async () => {
    const masked = await roundTrip(fdr, alike);
    const stitched = await roundTrip(fdr, alike, { params: { polarity: 'stitched' } });
    expect(masked.params.polarity).toBe('mask');
    expect(masked.stitching).toBeUndefined();
    expect(stitched.payloadBits).toBe(masked.payloadBits - 96);
    expect(stitched.notes).toEqual([expect.stringContaining(`invert the ${stitched.stitching.inverted.length} cells`)]);
  });

  it('names the right cells when several chains share the port', async () => {
    const cubes = cubesFromStrings(Array(8).fill('1001X01'));
    for (const kind of ['slices', 'serializers']) {
      const job = { geometry: { kind, chainLengths: [2, 4, 1] }, params: { polarity: 'stitched' } };
      expect((await roundTrip(fdr, cubes, job)).stitching).toEqual({ inverted: [0, 3, 6] });
    }
  });

  it('does without a mask that a streamed decoder has no room for', async () => {
    expect(await roundTrip(fdr, alike, { streamed: true, ramBudget: 12 })).toMatchObject({ tableBytes: 12 });
    expect(await roundTrip(fdr, alike, { streamed: true, ramBudget: 8 })).toMatchObject({ tableBytes: 0 });
  });
});
