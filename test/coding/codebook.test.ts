import { describe, expect, it } from 'vitest';
import { compatible, heaviestCliques } from '../../src/coding/codebooks/cliques.js';
import { annealCliques } from '../../src/coding/codebooks/codebook-annealing.js';
import { sliceVectors } from '../../src/coding/codebooks/codebook-slicing.js';
import { huffman } from '../../src/formats/huffman/index.js';
import { sliceHuffman } from '../../src/formats/slice-huffman/index.js';
import { twoLength } from '../../src/formats/two-length/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

describe('the search for a table of slices', () => {
  it('empties cliques by annealing, and keeps every cube covered', () => {
    const cubes = randomCubes({ vectors: 300, cells: 40, density: 0.25 });
    const counts = new Uint32Array(cubes.vectors).fill(1);
    const start = heaviestCliques(cubes, { weights: counts, count: cubes.vectors, comparisons: 1e6 });
    const { merged, cliqueOf } = annealCliques(cubes, counts, start, 30);
    expect(new Set(cliqueOf).size).toBeLessThan(start.merged.vectors);
    cliqueOf.forEach((clique, cube) => {
      expect(compatible(merged, clique, cubes, cube)).toBe(true);
      for (const word of [0, 1]) expect(cubes.care[2 * cube + word] & ~merged.care[2 * clique + word]).toBe(0);
    });
  });

  it('refuses more slices than it can number, before it makes any', () => {
    const vast = { ...cubesFromStrings(['0'.repeat(64)]), vectors: 2 ** 24 };
    expect(() => sliceVectors(vast, { kind: 'slices', chainLengths: [64] }, 4)).toThrow(/more than 134,217,728/);
  });
});

describe.each([
  ['huffman', huffman, 'block'],
  ['slice-huffman', sliceHuffman, 'slice'],
  ['two-length', twoLength, 'slice'],
])('the table of %s', (_, format, size) => {
  const cubes = randomCubes({ vectors: 40, cells: 300, density: 0.3, likeness: 0.9 });

  it('shrinks to fit the RAM of a streamed decoder', async () => {
    const ramWithin = async (ramBudget) => {
      const { workBytes, tableBytes } = await roundTrip(format, cubes, { streamed: true, ramBudget, effort: 'quick' });
      return workBytes + tableBytes;
    };
    expect(await ramWithin(Number.POSITIVE_INFINITY)).toBeGreaterThan(64);
    expect(await ramWithin(64)).toBeLessThanOrEqual(64);
    expect(await ramWithin(0)).toBeLessThanOrEqual(16);
  });

  it('holds slices that take several writes', async () => {
    for (const bits of [33, 37, 64, 70]) {
      const geometry = { kind: 'serializers', chainLengths: [100, 130, 70] };
      expect((await roundTrip(format, cubes, { params: { [size]: bits }, geometry })).params[size]).toBe(bits);
    }
  });

  it('follows the number of chains', async () => {
    const slices = randomCubeStrings({ vectors: 3, cells: 37, density: 1 });
    const chain = (vector, cell) =>
      Array.from({ length: 9 }, (_, shift) => slices[(vector * shift) % 3][cell]).join('');
    const rows = Array.from({ length: 20 }, (_, vector) =>
      [...slices[0]].map((_, cell) => chain(vector, cell)).join(''),
    );
    const geometry = { kind: 'slices', chainLengths: Array(37).fill(9) };
    expect((await roundTrip(format, cubesFromStrings(rows), { geometry })).params[size] % 37).toBe(0);
  });

  it('takes its free bits from the fill, at no cost', async () => {
    const sparse = cubesFromStrings(Array(4).fill('X1XXX0XX'));
    const appliedWith = async (fill) => (await roundTrip(format, sparse, { params: { [size]: 8, fill } })).applied[0];
    expect(await appliedWith('zero')).toBe('01000000');
    expect(await appliedWith('one')).toBe('11111011');
    expect(await appliedWith('min-transition')).toBe('11111000');
  });
});
