import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { linear } from '../../src/formats/linear/index.js';
import { applyCode, selectCode } from '../../src/formats/statistical/code.js';
import { Grouping, UNCODED } from '../../src/formats/statistical/groups.js';
import { statistical } from '../../src/formats/statistical/index.js';
import { countCareBits, cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

const BLOCKS = [
  ...['11X000', '11X000', '11X0X0', '11X00X', '1X00XX', '1XXXXX', 'X1XXXX', '010X01', '01X0X1'],
  ...['X1X001', 'XXXXX1', '10XX0X', 'X00XXX', 'XXX1X0', '101110', '101110', '00XXX0', '0XXXX1'],
];
const example = { cubes: cubesFromStrings(BLOCKS), perVector: BLOCKS.length, share: 1 };
const patternsOf = (...rows) => rows.map((row) => cubesFromStrings([row]).value);

/** Each vector takes its 32-bit blocks from one family of four, with half of the bits X. One in five is random. */
function familyCubes(families) {
  const random = new Random(5);
  const patterns = randomCubeStrings({ vectors: 4 * families, cells: 32, density: 1 });
  const strays = randomCubeStrings({ vectors: 40, cells: 32 * 40, density: 0.1 });
  const thinned = (pattern) => pattern.replace(/./g, (bit) => (random.below(2) ? bit : 'X'));
  const member = (family) => Array.from({ length: 40 }, () => thinned(patterns[4 * family + random.below(4)])).join('');
  return cubesFromStrings(strays.map((stray, i) => (i % 5 === 0 ? stray : member(i % families))));
}

describe('statistical', () => {
  it("turns the paper's 61 care bits into the 48 of its Table 2", () => {
    const { careBits, groupOf } = applyCode(example, [patternsOf('110000', '010001', '101110')], [1, 2, 2]);
    expect([countCareBits(example.cubes), careBits]).toEqual([61, 48]);
    expect(groupOf[BLOCKS.indexOf('XXXXX1')]).toBe(UNCODED);
  });

  it("finds three groups that do as well as the paper's", () => {
    const { code } = selectCode(example, { modes: 1, groups: 3, prune: false, rounds: 3, tries: 3 });
    expect([...code.huffman.lengths]).toEqual([1, 2, 2]);
    expect(applyCode(example, code.patterns, [1, 2, 2]).careBits).toBeLessThanOrEqual(48);
  });

  it('spends nothing on an all-X block', () => {
    expect([...new Grouping(cubesFromStrings(['XXXX', 'X1XX']), [0], patternsOf('0000')).costs]).toEqual([0, 2]);
  });

  it('stores repeating blocks in far fewer bits than the linear stream alone', async () => {
    const cubes = familyCubes(1);
    const { payloadBits, params } = await roundTrip(statistical, cubes);
    expect(params).toMatchObject({ block: 32, modes: 1, groups: 4 });
    expect(payloadBits).toBeLessThan(0.3 * (await roundTrip(linear, cubes, { effort: 'quick' })).payloadBits);
  });

  it('gives each family of vectors a mode, and puts the bypassed vectors last', async () => {
    const cubes = familyCubes(2);
    const params = { block: 32, groups: 4 };
    const [one, two] = await Promise.all(
      [1, 2].map((modes) => roundTrip(statistical, cubes, { params: { ...params, modes } })),
    );
    expect(two.payloadBits).toBeLessThan(0.6 * one.payloadBits);
    expect(two.order.slice(-8)).toEqual([0, 5, 10, 15, 20, 25, 30, 35]);
    await roundTrip(statistical, cubes, { params: { ...params, modes: 2 }, keepOrder: true });
  });

  it('has no table when no code pays', async () => {
    const { notes } = await roundTrip(statistical, randomCubes({ vectors: 10, cells: 300, density: 0.3 }));
    expect(notes[0]).toMatch(/takes 0 bits of tables; it is skipped for 10 vectors/);
  });

  it('keeps both of its tables within the RAM budget when streamed', async () => {
    const { tableBytes } = await roundTrip(statistical, familyCubes(2), { streamed: true, ramBudget: 160 });
    expect(tableBytes).toBeLessThanOrEqual(160);
  });
});
