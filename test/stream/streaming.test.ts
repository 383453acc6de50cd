import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CPU_NAMES } from '../../src/chip/cpus.js';
import { build, verify } from '../../src/index.js';
import { evaluateInequality } from '../../src/stream/inequality.js';
import { arrivalCycles } from '../../src/stream/tester-timing.js';
import { randomCubes } from '../support/cubes.js';
import { failureOf, patternsOf, proveFormat } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const cubes = randomCubes({ vectors: 60, cells: 400, density: 0.1, likeness: 0.85 });
const streamed = (tester, { format = 'block', cpu, ram, ...options } = {}) =>
  proveFormat(cubes, format, { soc: { cpu, ram, tester }, ...options });

async function builtStream(tester) {
  const folder = join(scratchFolder(), 'out');
  return {
    folder,
    result: await build(patternsOf(cubes), folder, { format: 'block', effort: 'quick', soc: { tester } }),
  };
}

describe("the tester's timing", () => {
  it('delivers a word with the clock that carries its last bit, later by the pauses before', () => {
    const feed = { mhz: 10, channels: 5, ringWords: 1, pauses: [{ before: 12, clocks: 3 }] };
    expect([...arrivalCycles(3, feed, 25)]).toEqual([18, 40, 58]);
  });
});

describe('the least ring', () => {
  it.each(CPU_NAMES)('passes on %s, while one word less overflows', async (cpu) => {
    for (const [format, mhz] of [
      ['block', 20],
      ['block', 35],
      ['xor', 30],
      ['linear', 5],
    ]) {
      const { ringWords } = (await streamed({ mhz }, { format, cpu })).result.stream;
      await streamed({ mhz, ring: ringWords }, { format, cpu });
      if (ringWords === 1) continue;
      const error = await failureOf(streamed({ mhz, ring: ringWords - 1 }, { format, cpu }));
      expect(error.code).toBe('ring-overflow');
      expect(error.message).toMatch(/word \d+.*cycle [\d,]+/s);
      expect(error.message).toMatch(/vector \d+/);
      expect(error.message).toContain(`the ring needs ${ringWords} words`);
    }
  });

  it('grows with the tester clock and with the margin, and takes the payload out of ROM', async () => {
    const results = [];
    for (const tester of [{ mhz: 1 }, { mhz: 25 }, { mhz: 25, margin: 30 }])
      results.push((await streamed(tester)).result);
    const rings = results.map(({ stream }) => stream.ringWords);
    expect(rings[0]).toBe(1);
    expect(rings[1]).toBeGreaterThan(1);
    expect(rings[2]).toBeGreaterThan(rings[1]);
    expect(results[0].size.romBytes).toBe(results[0].size.codeBytes + 8);
  });

  it('says when the tester outruns the decoder, with the clock that a small ring sustains', async () => {
    const { testerIsFaster, smallRing } = (await builtStream({ mhz: 100, channels: 8 })).result.stream;
    expect(testerIsFaster).toBe(true);
    const small = { channels: 8, ring: smallRing.ringWords };
    await streamed({ ...small, mhz: smallRing.testerMhz });
    expect((await failureOf(streamed({ ...small, mhz: 1.02 * smallRing.testerMhz }))).code).toBe('ring-overflow');
    expect((await streamed({ mhz: 1 })).result.stream.testerIsFaster).toBe(false);
  });

  it('must fit in RAM, unless a remedy makes do with the ring that does', async () => {
    const options = { ram: { size: 200 } };
    expect((await failureOf(streamed({ mhz: 100 }, options))).code).toBe('region-overflow');
    const { size, stream } = (await streamed({ mhz: 100, onOverflow: 'pause' }, options)).result;
    expect(size.ramBytes).toBeGreaterThan(200 - 8);
    expect(stream.idleClocks).toBeGreaterThan(0);
  });

  it('partitions xor to fit the RAM', async () => {
    const roomy = (await streamed({ mhz: 1 }, { format: 'xor' })).result.size.ramBytes;
    const { size } = (await streamed({ mhz: 1 }, { format: 'xor', ram: { size: 600 } })).result;
    expect(roomy).toBeGreaterThan(600);
    expect(size.ramBytes).toBeLessThanOrEqual(600);
  });
});

describe('the remedies for an overflow', () => {
  it.each([1, 7, 64])('pause leaves no idle clock to spare, on %i channels', async (channels) => {
    const { stream, result } = await streamed({ mhz: 40 / channels, channels, ring: 4, onOverflow: 'pause' });
    const { trials, feed } = stream;
    expect(result.stream.remedy).toMatchObject({ kind: 'pause', addedBits: 0 });
    expect(await trials.overflowOf(feed)).toBeUndefined();
    for (const index of [0, feed.pauses.length >>> 1, feed.pauses.length - 1]) {
      const pauses = feed.pauses.with(index, { ...feed.pauses[index], clocks: feed.pauses[index].clocks - 1 });
      expect((await trials.overflowOf({ ...feed, pauses }))?.code).toBe('ring-overflow');
    }
  });

  it('slow finds a clock that passes while the next one up fails', async () => {
    const { testerMhz, remedy } = (await streamed({ mhz: 40, ring: 4, onOverflow: 'slow' })).result.stream;
    expect(remedy.addedCycles).toBeGreaterThan(0);
    await streamed({ mhz: testerMhz, ring: 4 });
    expect(
      (await failureOf(streamed({ mhz: testerMhz + 10 ** (Math.floor(Math.log10(testerMhz)) - 2), ring: 4 }))).code,
    ).toBe('ring-overflow');
  });

  it('reorder fits a smaller ring at a cost in bits, but never against --keep-order', async () => {
    const plain = (await streamed({ mhz: 12 })).result;
    const tester = { mhz: 12, ring: Math.ceil(plain.stream.ringWords / 2), onOverflow: 'reorder' };
    const { stream, size } = (await streamed(tester)).result;
    expect(stream.remedy.addedBits).toBe(size.payloadBits - plain.size.payloadBits);
    expect(stream.remedy.addedBits).toBeGreaterThan(0);
    expect((await failureOf(streamed({ ...tester, ring: 1 }, { keepOrder: true }))).code).toBe('usage');
    expect((await failureOf(streamed({ ...tester, mhz: 500 }))).message).toMatch(/reorder found no way/);
  });

  it.each(['pause', 'slow'])('%s holds with the margin too', async (onOverflow) => {
    const { folder } = await builtStream({ mhz: 40, ring: 4, onOverflow, margin: 20 });
    await verify(folder);
    const error = await failureOf(verify(folder, { soc: { tester: { margin: 40 } } }));
    expect(error.message).toMatch(/slower by the margin of 40%/);
  });
});

describe("the paper's inequality", () => {
  it('takes u from the reads and e from the worst window', () => {
    const readCycles = Float64Array.of(0, 10, 20, 130, 240, 250, 260, 270);
    const trace = { cycles: 400, readCycles, wordsAtCapture: [3, 4, 8] };
    expect(evaluateInequality(trace, [100, 100, 100], 70, 2)).toEqual({
      ...{ u: 10, e: 2, processorCycles: 220, testerCycles: 140 },
      ...{ holds: false, leastRingWords: 4 },
    });
  });
});

describe('a streamed build', () => {
  it('writes the same words in binary and as text by channel', async () => {
    const { folder, result } = await builtStream({ mhz: 8, channels: 5, ring: 3, onOverflow: 'pause' });
    const clocks = readFileSync(join(folder, 'tester.txt'), 'utf8').match(/^[01] [01]{5}$/gm);
    expect(clocks.length).toBe(result.stream.testerClocks);
    const sent = clocks.flatMap((clock) => (clock[0] === '1' ? clock.slice(2) : [])).join('');
    const bytes = Array.from(readFileSync(join(folder, 'tester.bin')));
    const bits = bytes.map((byte) => [...byte.toString(2).padStart(8, '0')].reverse().join('')).join('');
    expect(sent.slice(0, bits.length)).toBe(bits);
    expect((await verify(folder)).run).toEqual(result.run);
  });

  it('fails with a faster tester, or with either stream file changed', async () => {
    const { folder } = await builtStream({ mhz: 25 });
    expect((await failureOf(verify(folder, { soc: { tester: { mhz: 50 } } }))).code).toBe('ring-overflow');
    const [text, binary] = ['tester.txt', 'tester.bin'].map((name) => join(folder, name));
    writeFileSync(text, readFileSync(text, 'utf8').replace('\n1 0\n', '\n1 1\n'));
    expect((await failureOf(verify(folder))).message).toMatch(/^tester.txt differs/);
    writeFileSync(
      binary,
      readFileSync(binary).map((byte, at) => (at > 100 && at % 4 === 0 ? ~byte : byte)),
    );
    expect((await failureOf(verify(folder))).code).toBe('care-bit-mismatch');
  });

  it("verifies as a user's own firmware would, from the image and the stream alone", async () => {
    const { folder, result } = await builtStream({ mhz: 25 });
    const options = { patterns: patternsOf(cubes), stream: join(folder, 'tester.bin') };
    const run = (mhz) =>
      verify(join(folder, 'selftest.hex'), { ...options, soc: { tester: { mhz, ring: result.stream.ringWords } } });
    expect((await run(25)).run.cycles).toBe(result.run.cycles);
    expect((await failureOf(run(30))).code).toBe('ring-overflow');
  });
});
