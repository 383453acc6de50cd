import { describe, expect, it } from 'vitest';
import { joinVectors } from '../../src/coding/slices/slices.js';
import { compress } from '../../src/formats/lzw/compress.js';
import { lzw } from '../../src/formats/lzw/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';

function codesOf(bits, shape = {}) {
  const stream = joinVectors(cubesFromStrings([bits]));
  return Array.from(compress(stream, { characterBits: 1, codes: 8, longest: 8, ...shape }), ([code]) => code);
}

describe('lzw', () => {
  it("gives the codes of the paper's Figure 3, the last of them an entry that is still being made", async () => {
    // The text has step e send code 2, where the figure rightly waits until step f.
    expect(codesOf('0100110101')).toEqual([0, 1, 0, 2, 3, 6]);
    await roundTrip(lzw, cubesFromStrings(['0100110101']), { params: { character: 1, code: 3 } });
  });

  it('assigns X bits so that the match is longest', () => {
    expect(codesOf('01X1XX0')).toEqual([0, 1, 2, 4]);
  });

  it('makes no entry longer than the bound, and none past the last code', () => {
    expect(codesOf('0'.repeat(10))).toEqual([0, 2, 3, 4]);
    expect(codesOf('0'.repeat(9), { longest: 2 })).toEqual([0, 2, 2, 2, 2]);
    expect(codesOf('0'.repeat(12), { codes: 4 })).toEqual([0, 2, 3, 3, 3]);
  });

  it('keeps its dictionary within a RAM budget', async () => {
    const cubes = randomCubes({ vectors: 60, cells: 400, density: 0.2, likeness: 0.8 });
    for (const ramBudget of [100, 600]) {
      expect((await roundTrip(lzw, cubes, { ramBudget, effort: 'quick' })).workBytes).toBeLessThanOrEqual(ramBudget);
    }
  });

  it('refuses characters as wide as the codes', async () => {
    const job = jobFor(cubesFromStrings(['01']), { params: { character: 8, code: 8 } });
    await expect(lzw.encode(job)).rejects.toMatchObject({ code: 'usage' });
  });
});
