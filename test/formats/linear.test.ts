import { describe, expect, it } from 'vitest';
import { countOnes } from '../../src/base/bits.js';
import { Random } from '../../src/base/random.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { encodeWords, splitSegments } from '../../src/coding/linear-stream/encode-stream.js';
import { countOf, LinearStream, MAX_COUNT } from '../../src/coding/linear-stream/segment.js';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { linear } from '../../src/formats/linear/index.js';
import { countCareBits, createCubes } from '../../src/patterns/cube-set.js';
import { randomCubes } from '../support/cubes.js';
import { jobFor, roundTrip, StringPort } from '../support/encoding.js';
import { proveFormat } from '../support/images.js';
import { LINEAR_LIMITS, payloadBound } from '../support/linear-targets.js';

const options = { effort: 'quick', progress: async () => {}, workers: 1 };

/** Care bits at random places among the bit positions `lanes`. */
function scatteredWords(words, careBits, lanes = [...Array(32).keys()]) {
  const random = new Random(words);
  const care = new Uint32Array(words);
  for (let i = 0; i < careBits; i++) care[random.below(words)] |= 1 << lanes[random.below(lanes.length)];
  return { care, value: care.map((word) => word & random.word()) };
}

function expectToGive(segments, { care, value }) {
  const stream = new LinearStream(new PayloadReader(segments));
  expect(care.findIndex((bits, word) => ((stream.next() ^ value[word]) & bits) !== 0)).toBe(-1);
  expect(stream.ended).toBe(true);
}

describe('a linear stream', () => {
  it('expands a segment as its specification says', () => {
    const [header, ...table] = [0x0012_a785, 0x0123_4567, 0x89ab_cdef, 0xdead_beef, 0x0bad_f00d, 0x8000_0001];
    const rotate = (word, by) => BigInt.asUintN(32, (word >> by) | (word << (32n - by)));
    const step = (BigInt(header) * 512n + 4n) % 2n ** 23n;
    const stream = new LinearStream(new PayloadReader(Uint32Array.of(header, ...table)));
    let sum = 0n;
    for (let n = 0n; n < 75n; n++) {
      const index = ((((n + 1n) * step) % 2n ** 23n) * 5n) >> 23n;
      sum = rotate(sum, 7n) ^ BigInt(table[Number(index)]);
      expect(stream.ended).toBe(false);
      expect(stream.next()).toBe(Number(rotate(sum ^ BigInt(table[Number(n % 5n)]), index)));
    }
    expect(stream.ended).toBe(true);
  });

  it.each([
    ['sparse', scatteredWords(20_000, 12_000)],
    ['very sparse', scatteredWords(200_000, 8000)],
    ['dense', scatteredWords(400, 20_000)],
    ['in four bit lanes', scatteredWords(4000, 9000, [3, 10, 17, 24])],
  ])('keeps its bound on words that are %s', async (_, cubes) => {
    const { segments } = await encodeWords(cubes, options);
    expectToGive(segments, cubes);
    expect(32 * segments.length).toBeLessThanOrEqual(payloadBound(countOnes(cubes.care)));
  });

  it('fills tables of an even size as well as those of an odd one', async () => {
    const cubes = scatteredWords(20_000, 12_000);
    const { segments, tableWords } = await encodeWords(cubes, { ...options, tableWords: 64 });
    expect(tableWords).toBeLessThanOrEqual(64);
    expect(32 * segments.length).toBeLessThanOrEqual(payloadBound(countOnes(cubes.care)));
  });

  it('crosses an all-X stretch longer than a count with the smallest segments', async () => {
    const cubes = scatteredWords(5 * MAX_COUNT + 1, 0);
    cubes.care.fill(~0, -1);
    cubes.value.fill(0x1234_5678, -1);
    const { segments } = await encodeWords(cubes, options);
    expectToGive(segments, cubes);
    expect(segments.length).toBeLessThanOrEqual(6 * 4);
  });

  it('keeps its earlier segments when later words change', async () => {
    const cubes = scatteredWords(10_000, 14_000);
    const before = [...splitSegments((await encodeWords(cubes, options)).segments)];
    const changedFrom = countOf(before[0][0]) + countOf(before[1][0]) + countOf(before[2][0]) + 200;
    cubes.care.fill(0, changedFrom);
    const after = [...splitSegments((await encodeWords(cubes, options)).segments)];
    expect(after.slice(0, 3)).toEqual(before.slice(0, 3));
    expect(after.length).toBeLessThan(before.length);
  });

  it('is the same with one worker and with three', async () => {
    const cubes = scatteredWords(100_000, 300_000);
    const alone = await encodeWords(cubes, { ...options, tableWords: 21 });
    expectToGive(alone.segments, cubes);
    expect(await encodeWords(cubes, { ...options, tableWords: 21, workers: 3 })).toEqual(alone);
  });
});

describe('linear', () => {
  it('fills X bits with about as many 1s as 0s, and no vector twice', async () => {
    const { applied } = await roundTrip(linear, randomCubes({ vectors: 20, cells: 500, density: 0.01 }));
    expect(applied.join('').replaceAll('0', '').length / 10_000).toBeCloseTo(0.5, 1);
    expect(new Set(applied).size).toBe(20);
  });

  it('keeps the bound on fully specified vectors', async () => {
    const cubes = randomCubes({ vectors: 12, cells: 1000, density: 1 });
    expect((await roundTrip(linear, cubes)).payloadBits).toBeLessThanOrEqual(payloadBound(countCareBits(cubes)));
  });

  it('keeps a streamed table within the RAM budget', async () => {
    const cubes = randomCubes({ vectors: 12, cells: 1000, density: 0.3 });
    expect((await roundTrip(linear, cubes, { streamed: true, ramBudget: 100 })).tableBytes).toBeLessThanOrEqual(100);
  });

  it('refuses a payload with no table or no words in a vector', () => {
    const decode = (...words) =>
      linear.decode(new PayloadReader(Uint32Array.from(words)), new StringPort(jobFor(createCubes(1, 1)).geometry));
    expect(() => decode(1, 0x2000)).toThrow(/without a table/);
    expect(() => decode(0, 0x2002, 1, 2)).toThrow(/no words/);
  });

  it.each(BASE_CPUS)('keeps to its instructions, code and RAM on %s', async (cpu) => {
    const cubes = randomCubes({ vectors: 8, cells: 6400, density: 0.1 });
    const { size, run } = (await proveFormat(cubes, 'linear', { soc: { cpu } })).result;
    expect(run.instructions / (8 * 200)).toBeLessThanOrEqual(LINEAR_LIMITS[cpu].instructions);
    expect(size.codeBytes).toBeLessThanOrEqual(LINEAR_LIMITS[cpu].codeBytes);
    expect(size.ramBytes).toBeLessThanOrEqual(32);
  });
});
