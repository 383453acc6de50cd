import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { pairChains, variableOverlap } from '../../src/formats/edt/pair-chains.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { overlapRatios } from '../../src/simulation/cone-overlaps.js';
import { joinedGroups } from '../../src/soc/joined-chains.js';
import { encodeFor, failureOf, proveFormat } from '../support/images.js';

describe("the paper's cost for joining chains", () => {
  it('has the overlaps of free variables of figure 3', () => {
    const [one, two, three, four] = [0b0011, 0b0110, 0b1100, 0b1100].map((sum) => Uint32Array.of(sum));
    const pairs = [
      [one, three],
      [one, four],
      [one, two],
      [two, three],
      [two, four],
      [three, four],
    ];
    expect(pairs.map(([a, b]) => variableOverlap(a, b))).toEqual([0, 0, 1 / 3, 1 / 3, 1 / 3, 1]);
  });

  /** Two chains of three cells, whose cones have `size` gates, and share some with the cell across. */
  function ratioOfChains(size, shared) {
    const cone = (cell, side) =>
      Array.from({ length: size }, (_, at) => 1000 * cell + at + (at < shared[cell] ? 0 : side * size));
    const ratios = [...overlapRatios([0, 1].flatMap((side) => [0, 1, 2].map((cell) => cone(cell, side))))];
    return ratios.flatMap((others) => [...others.values()]).reduce((sum, ratio) => sum + ratio);
  }

  it('has the ratios of figure 4, by which fewer shared gates can count for more', () => {
    expect(ratioOfChains(100, [11, 10, 9])).toBeCloseTo(30 / 200);
    expect(ratioOfChains(20, [10, 8, 9])).toBeCloseTo(27 / 40);
  });

  it('joins the chains that conflict most, and then the pairs', () => {
    const between = (a, b, ratio) =>
      [0, 1, 2].map((at) => ({ cells: [3 * a + at, 3 * b + at], fanIn: ratio, fanOut: ratio }));
    const joins = pairChains(
      [3, 3, 3, 3, 3],
      [...between(0, 2, 0.05), ...between(2, 4, 0.45), ...between(0, 1, 0.02)],
      7,
    );
    expect(joinedGroups(joins[0])).toEqual([[0, 1], [2, 4], [3]]);
    expect(joins.map((feeders) => joinedGroups(feeders).length)).toEqual([3, 2, 1]);
  });
});

describe('edt with fixed channels', () => {
  const chains = [40, 37, 40, 33, 39];
  const joins = [
    [2, 1, 2, 3, 1],
    [2, 0, 2, 4, 1],
  ];
  const cubeWith = (careBits) =>
    Array.from({ length: 189 }, (_, cell) => ((cell * 67) % 189 < careBits ? (cell % 3) % 2 : 'X')).join('');
  const cubes = cubesFromStrings([189, 5, 85, 62, 12].map(cubeWith));
  const params = { channels: 4, ring: 32 };

  it.each(BASE_CPUS.map((cpu, at) => [cpu, at % 2 ? 'poll' : 'stall']))(
    'applies every phase on %s (%s)',
    async (cpu, handshake) => {
      const soc = { cpu, port: { chains, joins, handshake, shiftDivider: 9 } };
      const { result } = await proveFormat(cubes, 'edt', { soc, params, keepOrder: handshake === 'poll' });
      expect(result.notes.join()).toMatch(/last in the top-off: 2, 1, 1, 1/);
    },
  );

  it('says so when the port has fewer ratios than are asked for', async () => {
    const { encoded } = await encodeFor(cubes, 'edt', { soc: { port: { chains } }, params: { ratios: 3 } });
    expect(encoded.notes.join()).toMatch(/give 1 ratio, not 3/);
  });

  it.each([
    [{ channels: 17, ring: 32 }, {}, /up to 16 channels/],
    [{ channels: 2 }, { joins: [[1, 0, 2, 3, 4]] }, /level 1 of port.joins/],
  ])('refuses %j on a port with %j', async (params, port, message) => {
    expect((await failureOf(encodeFor(cubes, 'edt', { soc: { port: { chains, ...port } }, params }))).message).toMatch(
      message,
    );
  });
});
