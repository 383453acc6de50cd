import { describe, expect, it } from 'vitest';
import { cutIntoBlocks, layOutBlocks } from '../../src/formats/block/blocks.js';
import { block } from '../../src/formats/block/index.js';
import { nearestNeighbours } from '../../src/formats/block/order.js';
import { cubesFromStrings, selectVectors } from '../../src/patterns/cube-set.js';
import { corpusCubes, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { corpus } from '../support/environment.js';
import { describeWith } from '../support/needs.js';

const oneChain = (cells) => ({ kind: 'slices', chainLengths: [cells] });

describe('block replacement', () => {
  it.each([
    [233, 27],
    [178, 28],
    [207, 28],
    [199, 28],
    [247, 27],
    [700, 26],
    [611, 26],
    [1664, 24],
  ])("cuts %i cells into blocks of %i bits, as the paper's Table 1 does", (cells, width) => {
    expect(layOutBlocks(oneChain(cells)).width).toBe(width);
  });

  it("writes the replacement words of the paper's Figure 4", async () => {
    const pattern = '1011010011010011010001101010';
    const blocks = [0, 1, 1, 0, 0, 1, 0, 1].map((changed) =>
      changed ? [...pattern].reverse().join('') : '0'.repeat(28),
    );
    const { payload } = await roundTrip(block, cubesFromStrings([blocks.join('')]));
    const words = Array.from(payload.subarray(2), (word) => word.toString(2).padStart(32, '0'));
    expect(words).toEqual(['0001', '0010', '0101', '1111'].map((head) => head + pattern));
  });

  it('fills X bits backwards, so that a later cube costs no word', async () => {
    const [x, zero] = ['X'.repeat(29), '0'.repeat(29)];
    const cubes = cubesFromStrings([`1${x}1${x}`, `${x}1${zero}0`]);
    const { payload, applied } = await roundTrip(block, cubes, { keepOrder: true });
    expect(applied[0][29]).toBe('1');
    expect(payload.length).toBe(2 + 3);
  });

  it('improves on the nearest-neighbour order', async () => {
    const cubes = randomCubes({ vectors: 80, cells: 300, density: 0.1, likeness: 0.6 });
    const order = nearestNeighbours(cutIntoBlocks(layOutBlocks(oneChain(300)), cubes), 1);
    const greedy = await roundTrip(block, selectVectors(cubes, order), { keepOrder: true });
    expect((await roundTrip(block, cubes)).payloadBits).toBeLessThan(greedy.payloadBits);
  });
});

describeWith([corpus], 'block replacement on the corpus', () => {
  const nearestNeighbourBits = {
    ...{ c2670: 7072, c5315: 8544, c7552: 14592, s5378: 13216, s9234: 17856 },
    ...{ s13207: 24064, s15850: 24448, s38417: 84896, s38584: 83040 },
  };

  it.each(Object.entries(nearestNeighbourBits))(
    '%s takes at most the %i bits of a greedy order',
    async (name, bits) => {
      expect((await roundTrip(block, corpusCubes(name))).payloadBits).toBeLessThanOrEqual(bits);
    },
  );
});
