import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { countOnes, getBit } from '../../src/base/bits.js';
import { Random } from '../../src/base/random.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { starCode } from '../../src/coding/stars/code.js';
import { expandStar, FLIP_PROBABILITIES } from '../../src/coding/stars/expand.js';
import { STARS } from '../../src/coding/stars/format.js';
import { misr } from '../../src/compaction/misr/index.js';
import { place } from '../../src/image/link.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { encodeStars } from '../../src/pipeline/generate/stars-core.js';
import { programFor } from '../../src/pipeline/link/program.js';
import { layOut } from '../../src/soc/layout.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { loadTests, patternsOf, runEncoded } from '../support/images.js';
import { madeUpStars } from '../support/stars.js';

const ALL = (words) => new Uint32Array(words).fill(~0);

function flipsOf(rate, words, vectors) {
  const all = new Uint32Array(words * (vectors + 1));
  expandStar({ table: Uint32Array.of(0x2a5b17), vectors: vectors + 1, rate }, ALL(words), all);
  return all.subarray(words).map((word, at) => word ^ all[at % words]);
}

async function starsOn(cells, soc, frozenCells = [], stars = undefined) {
  const loaded = await loadTests(patternsOf(createCubes(1, cells)), { soc });
  const { core } = loaded.tests;
  const frozen = new Uint8Array(cells);
  for (const cell of frozenCells) frozen[cell] = 1;
  return { soc: loaded.soc, encoded: encodeStars(core, stars ?? madeUpStars(core.port), frozen) };
}

describe('a centre', () => {
  it('has the bits that it was solved for, at next to a stored bit each', () => {
    const layout = layOut({ kind: 'slices', chainLengths: [300, 290, 41] });
    const code = starCode(layout, ALL(layout.words));
    const bits = fc.uniqueArray(fc.integer({ min: 0, max: 2 * 631 - 1 }), {
      selector: (bit) => bit >> 1,
      size: 'max',
      maxLength: 250,
    });
    fc.assert(
      fc.property(bits, (wanted) => {
        const table = code.tableFor(wanted, new Random(1));
        const centre = new Uint32Array(layout.words);
        code.expand({ table, vectors: 1, rate: 0 }, centre);
        expect(wanted.filter((bit) => getBit(centre, layout.positions[bit >> 1]) !== (bit & 1))).toEqual([]);
        expect(32 * table.length).toBeLessThan(1.15 * wanted.length + 96);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it.each([0.02, 0.5, 1])('is found for any cube, at a density of %f', async (density) => {
    for (const cells of [1, 33, 830, 1200]) await roundTrip(STARS, randomCubes({ vectors: 3, cells, density }));
  });
});

describe('the flips', () => {
  it.each([0, 1, 2, 3])('of rate %i are as frequent as the search expects', (rate) => {
    const flips = flipsOf(rate, 8, 4096);
    const expected = FLIP_PROBABILITIES[rate].reduce((sum, p) => sum + p) / 4;
    expect(countOnes(flips) / (32 * flips.length) / expected).toBeCloseTo(1, 1);
  });

  it('of a bit are independent of those of any bit in the next word, and of others in its own but for their rate', () => {
    const flips = flipsOf(1, 1, 2 ** 16);
    const moment = (power) => FLIP_PROBABILITIES[1].reduce((sum, p) => sum + p ** power, 0) / 4;
    for (const [distance, expected] of [
      [0, moment(2)],
      [1, moment(1) ** 2],
      [2, moment(1) ** 2],
    ]) {
      for (let turn = distance === 0 ? 1 : 0; turn < 32; turn++) {
        const both = flips.subarray(distance).map((word, at) => flips[at] & ((word >>> turn) | (word << -turn)));
        expect(countOnes(both) / (32 * both.length) / expected, `${distance} ${turn}`).toBeCloseTo(1, 1);
      }
    }
  });

  it('never repeat a child', () => {
    const flips = flipsOf(0, 8, 2 ** 15);
    const children = Array.from({ length: 2 ** 15 }, (_, child) => flips.subarray(8 * child, 8 * child + 8).join());
    expect(new Set(children).size).toBe(children.length);
  });

  it('leave frozen cells alone', async () => {
    const stars = [{ table: Uint32Array.of(77), vectors: 256, rate: 0 }];
    const { cubes } = (await starsOn(150, { port: { chains: 4 } }, [3, 149], stars)).encoded.tests;
    const moves = (cell) =>
      new Set(Array.from({ length: 256 }, (_, at) => getBit(cubes.value, 32 * cubes.stride * at + cell))).size > 1;
    expect(Array.from({ length: 150 }, (_, cell) => cell).filter((cell) => !moves(cell))).toEqual([3, 149]);
  });
});

describe.each(BASE_CPUS)('the decoder for %s', (cpu) => {
  it.each([
    [20, {}, []],
    [1000, { chains: [700, 290, 10], handshake: 'poll' }, [999]],
    [300, { kind: 'slices', chains: 5 }, [0, 100]],
  ])('applies what the reference does, from ROM and streamed: %i cells', async (cells, port, frozen) => {
    const { soc, encoded } = await starsOn(cells, { cpu, port }, frozen);
    expect((await runEncoded(encoded, soc)).verdict.captures).toBe(encoded.vectors);
    const tester = { ringWords: encoded.payload.length, arrivalCycle: (word) => 300 * word };
    expect((await runEncoded(encoded, { ...soc, tester: { mhz: 1 } }, { tester })).verdict.captures).toBe(
      encoded.vectors,
    );
  });
});

describe('on Cortex-M', () => {
  it.each(['cortex-m0plus', 'cortex-m3'])(
    '%s takes at most 480 bytes of code, and a vector and 64 bytes of RAM',
    async (cpu) => {
      const { soc, encoded } = await starsOn(640, { cpu, port: { handshake: 'poll' } }, [5]);
      const signed = {
        ...encoded,
        check: { compactor: misr, control: new Uint32Array(0), unloadWords: 1, signature: 0 },
      };
      const { codeBytes, ramBytes } = place(programFor([signed], soc));
      expect(codeBytes).toBeLessThanOrEqual(480);
      expect(ramBytes).toBeLessThanOrEqual(640 / 8 + 64);
    },
  );

  it.each([0, 3])('the M3 takes at most 32 cycles a word at rate %i', async (rate) => {
    const stars = [{ table: Uint32Array.of(5), vectors: 256, rate }];
    const { soc, encoded } = await starsOn(256, { cpu: 'cortex-m3', port: { kind: 'slices', chains: 32 } }, [], stars);
    expect((await runEncoded(encoded, soc)).verdict.cycles / (256 * 8)).toBeLessThanOrEqual(32);
  });
});
