import { describe, expect, it } from 'vitest';
import { overlap } from '../../src/formats/overlap/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

// The paper has no worked example, so these sets are cut from sequences whose overlap is known.
const [first, second] = randomCubeStrings({ vectors: 2, cells: 400, density: 1 });
const HEADER_BITS = 96;

describe('overlap', () => {
  const starts = [0, 21, 7, 35, 14, 49, 28, 42];
  const windows = cubesFromStrings(starts.map((start) => first.slice(start, start + 128)));

  it('puts shuffled windows of one sequence back in order, and stores the sequence once', async () => {
    const { order, payloadBits, params, workBytes } = await roundTrip(overlap, windows);
    expect(order.map((cube) => starts[cube])).toEqual([0, 7, 14, 21, 28, 35, 42, 49]);
    // In the code of order 3, a shift of 128 takes 12 bits and one of 7 takes 4.
    expect(payloadBits).toBe(32 * Math.ceil((HEADER_BITS + 128 + 12 + 7 * (7 + 4)) / 32));
    expect(params.lines).toBe(1);
    expect(workBytes).toBe(16);
  });

  it('pays for a kept order', async () => {
    const kept = await roundTrip(overlap, windows, { keepOrder: true });
    expect(kept.payloadBits).toBeGreaterThan((await roundTrip(overlap, windows)).payloadBits + 200);
  });

  it('fills an X of one vector with what the next one needs there', async () => {
    const pad = 'X'.repeat(28);
    const cubes = cubesFromStrings([`01XX${pad}`, `1X11${pad}`]);
    const { applied } = await roundTrip(overlap, cubes, { keepOrder: true });
    expect(applied.map((vector) => vector.slice(0, 5))).toEqual(['01011', '10110']);
  });

  describe.each([
    [[384], 1],
    [[384], 3],
    [[128, 128, 128], 1],
    [[96, 96, 96, 96], 2],
  ])('with a limit on switching, chains of %j and %i lines', (chainLengths, lines) => {
    const cubes = randomCubes({ vectors: 60, cells: 384, density: 0.06 });
    const packed = (params) =>
      roundTrip(overlap, cubes, { geometry: { kind: 'slices', chainLengths }, params: { lines, ...params } });
    const togglesOf = (vector) =>
      [...vector].filter((bit, cell) => cell % chainLengths[0] > 0 && bit !== vector[cell - 1]).length;
    const peakOf = ({ applied }) => Math.max(...applied.map(togglesOf));

    it('keeps every vector under it, and pays in bits', async () => {
      const [free, loose, tight] = [
        await packed({ switching: 100 }),
        await packed({ switching: 20 }),
        await packed({ switching: 12 }),
      ];
      expect(free.payloadBits).toBe((await packed({})).payloadBits);
      expect(peakOf(free)).toBeGreaterThan(0.2 * 384);
      expect(peakOf(loose)).toBeLessThanOrEqual(0.2 * 384);
      expect(peakOf(tight)).toBeLessThanOrEqual(0.12 * 384);
      expect(tight.payloadBits).toBeGreaterThan(loose.payloadBits);
      expect(tight.payloadBits).toBeLessThan((60 * 384) / 2);
    });
  });

  it('still applies a cube that is over the limit by itself, and refuses a fill that would undo the limit', async () => {
    const busy = cubesFromStrings(['01'.repeat(16), '10'.repeat(16)]);
    expect((await roundTrip(overlap, busy, { params: { switching: 0 } })).applied).toHaveLength(2);
    const params = { switching: 20, fill: 'one' };
    await expect(roundTrip(overlap, busy, { params })).rejects.toMatchObject({ code: 'usage' });
  });

  it('cuts the vector into lines where its parts move at different speeds', async () => {
    const rows = Array.from({ length: 20 }, (_, i) => first.slice(i, i + 64) + second.slice(5 * i, 5 * i + 64));
    expect((await roundTrip(overlap, cubesFromStrings(rows))).params.lines).toBe(2);
  });
});
