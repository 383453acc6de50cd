import { describe, expect, it } from 'vitest';
import { adaptiveRun } from '../../src/formats/adaptive-run/index.js';
import { fdr } from '../../src/formats/fdr/index.js';
import { golomb } from '../../src/formats/golomb/index.js';
import { huffman } from '../../src/formats/huffman/index.js';
import { sliceHuffman } from '../../src/formats/slice-huffman/index.js';
import { twoLength } from '../../src/formats/two-length/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';
import { jobFor } from '../support/encoding.js';

async function costsOf(format, rows, overrides) {
  const job = jobFor(cubesFromStrings(rows), overrides);
  return [...format.bitCosts({ ...(await format.encode(job)), geometry: job.geometry })];
}

describe('the costs that guide relaxation', () => {
  it('are the gains in Table 3(a) of Doi and others, with half a bit where that has 0 for a 1', async () => {
    const costs = await costsOf(fdr, ['00100', '10101', '00011'], { params: { polarity: 'none' }, keepOrder: true });
    expect(costs).toEqual([0, 0, 4, 0, 0, 2, 0, 0.5, 0, 2, 0, 0, 0, 2, 2]);
  });

  it('follow the cubes and cells, whatever the order and the chains', async () => {
    const rows = randomCubeStrings({ vectors: 20, cells: 90, density: 0.3 });
    const geometry = { kind: 'serializers', chainLengths: [40, 15, 35] };
    const costs = await costsOf(golomb, rows, { geometry, params: { difference: 'off' } });
    expect(costs.map((cost) => Math.sign(cost)).join('')).toBe(rows.join('').replaceAll('X', '0'));
  });

  it('fall on the bits that close runs of either value', async () => {
    const costs = await costsOf(adaptiveRun, ['00000111110111']);
    expect(costs.map((cost) => Math.sign(cost)).join('')).toBe('00000100001000');
  });

  it.each([
    ['huffman', huffman, { block: 4 }],
    ['slice-huffman', sliceHuffman, { slice: 4 }],
    ['two-length', twoLength, { slice: 4, width: 1 }],
  ])('fall on the rare slices of %s, the rarest most', async (_, format, params) => {
    const costs = await costsOf(format, ['00000110', '11110110', '01100110', '01101111', '01100110'], { params });
    expect(costs.flatMap((cost, at) => (cost > 0 && at % 4 === 0 ? [at / 4] : []))).toEqual([0, 2, 7]);
    expect(costs[0]).toBeGreaterThan(costs[8]);
  });
});
