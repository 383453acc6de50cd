import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fillLongerRuns } from '../../src/formats/adaptive-run/fill.js';
import { adaptiveRun } from '../../src/formats/adaptive-run/index.js';
import { orderByOpenRun } from '../../src/formats/adaptive-run/order.js';
import { RunParser } from '../../src/formats/adaptive-run/parse.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { decodeCodewords } from '../support/codewords.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip } from '../support/encoding.js';
import { scanCases } from '../support/shapes.js';

const runBits = (length) => 1 + 2 * Math.floor(Math.log2(length + 2));

function parsedBits(cube) {
  const runs = new RunParser(cubesFromStrings([cube]), Uint32Array.of(0)).nextRuns();
  return runs.reduce((sum, run) => sum + runBits(run.length), 0);
}

/** Tries every run from every place. */
function fewestBits(cube) {
  const from = Array(cube.length + 1)
    .fill(Number.POSITIVE_INFINITY)
    .concat(0);
  for (let start = cube.length; start >= 0; start--) {
    for (const [value, other] of ['01', '10']) {
      for (let close = start; close <= cube.length; close++) {
        if (cube[close] !== value) from[start] = Math.min(from[start], runBits(close - start) + from[close + 1]);
        if (cube[close] === other) break;
      }
    }
  }
  return from[0];
}

describe('adaptive-run', () => {
  it("decodes the paper's example from its 15 bits and a closing run, and finds a parse as short", () => {
    const vector = '00000001111001';
    expect(decodeCodewords(adaptiveRun, 14, [(1 << 5) | 13, 1], '0110001 11001 001 000')).toEqual([vector]);
    expect(parsedBits(vector)).toBe(15 + 3);
  });

  it('finds the shortest parse of any cube', () => {
    const shapes = fc.record({
      vectors: fc.constant(1),
      cells: fc.integer({ min: 1, max: 200 }),
      density: fc.constantFrom(0.02, 0.1, 0.4, 1),
      seed: fc.nat(),
    });
    const stretches = fc.array(fc.tuple(fc.constantFrom(...'01X'), fc.integer({ min: 1, max: 70 })), { minLength: 1 });
    const cubes = fc.oneof(
      shapes.map((shape) => randomCubeStrings(shape)[0]),
      stretches.map((parts) => parts.map(([bit, count]) => bit.repeat(count)).join('')),
    );
    fc.assert(
      fc.property(cubes, (cube) => parsedBits(cube) === fewestBits(cube)),
      { seed: 1, numRuns: 300 },
    );
  });

  it('carries the parse on from one stretch of a long payload to the next', async () => {
    const { payloadBits } = await roundTrip(adaptiveRun, randomCubes({ vectors: 60, cells: 2000, density: 0.9 }));
    expect(payloadBits).toBeGreaterThan(2 * 2 ** 16);
  });

  it("fills as the paper's examples do, though they drop a digit and call a run of three 5 long", () => {
    const filled = (cube) => cubeToString(fillLongerRuns(cubesFromStrings([cube])), 0);
    expect(filled('XXXX1000')).toBe('11111000');
    expect(filled('000XX100')).toBe('00000100');
    expect(filled('0XX1X1XX00')).toBe('0111111100');
    expect(filled('XXX')).toBe('000');
  });

  it('orders the vectors of Figure 7 as the paper does', () => {
    const cubes = cubesFromStrings(['11110000', '00111111', '00000011', '11111000']);
    expect([...orderByOpenRun(cubes, 'normal')]).toEqual([0, 2, 3, 1]);
  });

  it('reports that the vector of Figure 4 makes one transition in place of four from its other end', async () => {
    const notesOn = async (rows, job) => (await roundTrip(adaptiveRun, cubesFromStrings(rows), job)).notes.join();
    expect(await notesOn(['10000'])).toMatch(/better end would save 75.0%.*reversing all chains would save 75.0%/);
    expect(await notesOn(['10000', '00001'])).toMatch(/better end would save 60.0%.*would save nothing/);
    expect(await notesOn(['00001'])).toMatch(/would save no shift power/);
    const geometry = { kind: 'slices', chainLengths: [5, 3] };
    expect(await notesOn(['10000110'], { geometry })).toMatch(/better end would save 40.0%/);
  });
});

describe('adaptive-run with direction=best', () => {
  const params = { direction: 'best' };

  it('shifts the vector of Figure 4 backward, after the group that goes forward', async () => {
    const cubes = cubesFromStrings(['10000', '00001', '01111', '11110']);
    const { order, backward } = await roundTrip(adaptiveRun, cubes, { params });
    expect(backward).toEqual([false, false, true, true]);
    expect(order.slice(2).toSorted()).toEqual([0, 2]);
  });

  it('turns as often as a kept order needs, but never for the first vector', async () => {
    const cubes = cubesFromStrings(['10000', '10000', '00001', '10000']);
    expect((await roundTrip(adaptiveRun, cubes, { params, keepOrder: true })).backward).toEqual([
      false,
      true,
      false,
      true,
    ]);
  });

  it('decodes a payload written from its specification, and refuses a group that is too large', () => {
    const header = [(1 << 5) | 3, 0, 2];
    expect(decodeCodewords(adaptiveRun, 4, header, '01  0 1001  0 1000 01  1 01')).toEqual(['0001', '1100']);
    expect(() => decodeCodewords(adaptiveRun, 4, header, '1001')).toThrow(/group of a wrong size/);
  });

  it('applies every care bit, whatever the shape and the chains', async () => {
    const property = fc.asyncProperty(scanCases, async ({ shape, geometry, keepOrder }) => {
      await roundTrip(adaptiveRun, randomCubes(shape), { geometry, keepOrder, params });
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it('charges the ends of runs to the cells that a backward shift brings them to', async () => {
    const job = jobFor(cubesFromStrings(['00000010', '01000000']), { params });
    const costs = [...adaptiveRun.bitCosts({ ...(await adaptiveRun.encode(job)), geometry: job.geometry })];
    expect(costs.flatMap((cost, at) => (cost > 0 ? at : []))).toEqual([6, 9]);
  });
});
