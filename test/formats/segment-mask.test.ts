import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { segmentMask } from '../../src/formats/segment-mask/index.js';
import { partition } from '../../src/formats/segment-mask/partition.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { cubeShapes } from '../support/shapes.js';

const partitionOf = (rows, mostOpen = Number.POSITIVE_INFINITY) =>
  partition(cubesFromStrings(rows), mostOpen, async () => {});

/** The paper's recurrence as it stands, on strings. */
function leastBits(rows) {
  const cells = rows[0].length;
  const rest = Array(rows.length + 1).fill(0);
  for (let i = rows.length - 1; i >= 0; i--) {
    const seen = Array(cells).fill('');
    const costs = rows.slice(i).map((row, more) => {
      for (let cell = 0; cell < cells; cell++) seen[cell] += row[cell];
      const disputed = seen.filter((bits) => bits.includes('0') && bits.includes('1')).length;
      return 2 * cells + more * disputed + rest[i + more + 1];
    });
    rest[i] = Math.min(...costs);
  }
  return rest[0];
}

describe('segment-mask', () => {
  it("masks the common cells of the paper's Figure 2", async () => {
    // The figure's first vector lacks a digit in its second field, here the leading 1. Its mask also misses one
    // cell on which all five vectors agree, which ours takes.
    const rows = [
      '0101 11011101110 1101001 11100111001',
      '0101 01000100110 1101001 00011101010',
      '0101 11100010101 1101001 10100011110',
      '0101 11001100101 1101001 01011111111',
      '0101 10111011010 1101001 11111111000',
    ].map((row) => row.replaceAll(' ', ''));
    const payload = new PayloadReader(
      (await roundTrip(segmentMask, cubesFromStrings(rows), { keepOrder: true })).payload,
    );
    payload.table(2);
    expect(payload.bits(1)).toBe(1);
    const mask = Array.from(rows[0], () => payload.bits(2) & 1).join('');
    expect(mask).toBe('1111 00000000000 1111111 00000001000'.replaceAll(' ', ''));
    expect(await partitionOf(rows)).toEqual({ starts: [0], bits: 2 * 33 + 4 * 21, optimal: true });
  });

  it('finds the optimal partition', async () => {
    const property = fc.asyncProperty(cubeShapes, async (shape) => {
      const rows = randomCubeStrings({ ...shape, cells: 1 + (shape.cells % 40) });
      expect((await partitionOf(rows)).bits).toBe(leastBits(rows));
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('comes close when it follows few starts, and says that it may have missed the best', async () => {
    const rows = randomCubeStrings({ vectors: 600, cells: 64, density: 0.01 });
    const [bounded, exact] = [await partitionOf(rows, 12), await partitionOf(rows)];
    expect([bounded.optimal, exact.optimal]).toEqual([false, true]);
    expect(bounded.bits).toBeLessThan(1.1 * exact.bits);
  });

  it('brings alike vectors together, unless the order is to be kept', async () => {
    const pair = randomCubeStrings({ vectors: 2, cells: 256, density: 1 });
    const cubes = cubesFromStrings(Array(10).fill(pair).flat());
    expect((await roundTrip(segmentMask, cubes)).payloadBits).toBe(64 + 4 * 256 + 32);
    expect((await roundTrip(segmentMask, cubes, { keepOrder: true })).payloadBits).toBeGreaterThan(2500);
  });
});
