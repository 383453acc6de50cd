import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { layOutSlices } from '../../src/coding/slices/slice-layout.js';
import { CopyGuide } from '../../src/formats/data-copy/guide.js';
import { dataCopy } from '../../src/formats/data-copy/index.js';
import { careBitsOf } from '../../src/patterns/cube-set.js';
import { randomCubes } from '../support/cubes.js';
import { jobFor } from '../support/encoding.js';

/** Slices of four bits, with the bits given as the port shifts them. */
function guideFor(chainLengths) {
  const geometry = { kind: 'slices', chainLengths };
  const layout = layOutSlices(geometry, 4);
  const bitsOf = (text) =>
    [...text.replaceAll(' ', '')].flatMap((bit, at) =>
      bit === 'X' ? [] : 2 * layout.positions.indexOf(at) + Number(bit),
    );
  return { guide: new CopyGuide([4], layout, geometry), bitsOf };
}

describe("data-copy's guide", () => {
  it('prices a test by the copies that it loses, and then by its transitions', () => {
    const { guide, bitsOf } = guideFor([3, 3, 3, 3]);
    const draft = guide.open(bitsOf('0000 XXXX XXXX'));
    const prices = ['XXXX 0XX0 XXXX', 'XXXX XXXX 1000', 'XXXX XXXX 1100', 'XXXX 1XXX 0XXX'].map((test) =>
      draft.price(bitsOf(test)),
    );
    expect(prices.map((price) => price.toFixed(1))).toEqual(['0.0', '4.6', '5.2', '9.2']);
  });

  it('lets transitions only break ties where a slice is not one bit for each chain', () => {
    const { guide, bitsOf } = guideFor([12]);
    const [calm, busy] = ['XXXX XXXX 0001', 'XXXX XXXX 1010'].map((test) =>
      guide.open(bitsOf('0000 XXXX XXXX')).price(bitsOf(test)),
    );
    expect(calm).toBeLessThan(busy);
    expect([calm, busy].map(Math.floor)).toEqual([4, 4]);
  });

  it('makes pseudo-random vectors that repeat one slice', () => {
    const { guide } = guideFor([3, 3, 3, 3]);
    const random = new Random(1);
    const vectors = Array.from({ length: 8 }, () => guide.openRandom([]).fill(random).portBits[0]);
    expect(vectors).toEqual(vectors.map((vector) => 0x111 * (vector & 15)));
    expect(new Set(vectors).size).toBeGreaterThan(3);
  });

  it('stores vectors with much padding in no more bits than it reckoned', async () => {
    const cubes = randomCubes({ vectors: 60, cells: 150, density: 0.05 });
    const [{ guide, encode }] = await dataCopy.guides(jobFor(cubes, { params: { layers: 3, buffer: 128, group: 4 } }));
    const random = new Random(1);
    const fillings = Array.from({ length: cubes.vectors }, (_, at) => guide.open(careBitsOf(cubes, at)).fill(random));
    const headerBits = 64 + 4 + 3 * 13;
    const reckoned = fillings.reduce((sum, { bits }) => sum + bits, headerBits);
    expect((await encode(fillings)).payload.length).toBeLessThanOrEqual(Math.ceil(reckoned / 32));
  });
});
