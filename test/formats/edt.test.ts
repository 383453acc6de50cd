import { describe, expect, it } from 'vitest';
import { setBit } from '../../src/base/bits.js';
import { Random } from '../../src/base/random.js';
import {
  designDecompressor,
  initialClocks,
  POLYNOMIALS,
  RingGenerator,
  variableCount,
} from '../../src/formats/edt/decompressor.js';
import { edt } from '../../src/formats/edt/index.js';
import { compressLoad, loadsOf } from '../../src/formats/edt/load.js';
import { phaseShifterTaps } from '../../src/formats/edt/phase-shifter.js';
import { LinearSystem } from '../../src/gf2/linear-system.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

/** The prime factors of 2^256 - 1, which are those of the first eight Fermat numbers. */
const PRIMES = [
  ...[3n, 5n, 17n, 257n, 65537n, 641n, 6700417n, 274177n],
  ...[67280421310721n, 59649589127497217n, 5704689200685129054721n],
];

function powerOfX(exponent, degree, terms) {
  let power = 1n;
  for (const bit of exponent.toString(2)) {
    power = BigInt(`0b${[...power.toString(2)].join('0')}`) << BigInt(bit);
    for (let high = power >> degree; high > 0n; high = power >> degree) {
      power = terms.reduce((sum, term) => sum ^ (high << BigInt(term)), power ^ (high << degree) ^ high);
    }
  }
  return power;
}

function injectionFor(shape, design) {
  const [load] = loadsOf(randomCubes({ vectors: 1, ...shape }), design.loadWords);
  return compressLoad(design, phaseShifterTaps(design.tapSeed, 32 * design.sliceWords), load);
}

/** The paper's experiment: 16 channels, 128 chains of 128 cells, and random care bits until one contradicts. */
function randomCubeEfficiency(stages) {
  const design = designDecompressor(stages, 4, 4 * 128);
  const variables = 0.75 * stages + 16 * 128;
  const system = new LinearSystem(variableCount(design, 16, design.loadWords));
  const ring = new RingGenerator(design, system.stride);
  const cells = [];
  for (let clock = 0; clock < initialClocks(design, 16) + 128; clock++) {
    ring.clock();
    for (let channel = 0; channel < 16; channel++) ring.inject(channel, 16 * clock + channel);
    if (clock < initialClocks(design, 16)) continue;
    for (const taps of phaseShifterTaps(design.tapSeed, 32 * design.sliceWords)) {
      cells.push(new Uint32Array(system.stride));
      ring.output(taps, cells.at(-1));
    }
  }
  const random = new Random(stages);
  let encoded = 0;
  for (let trial = 0; trial < 8; trial++) {
    system.rollBack(0);
    for (const unused = [...cells]; ; encoded++) {
      const equation = unused.splice(random.below(unused.length), 1)[0].slice();
      if (random.below(2)) setBit(equation, system.unknowns);
      if (!system.add(equation)) break;
    }
  }
  return encoded / 8 / variables;
}

describe('edt', () => {
  describe.each(Object.entries(POLYNOMIALS))('the ring generator of %s stages', (size, terms) => {
    it('has a primitive polynomial', () => {
      const period = 2n ** BigInt(size) - 1n;
      const primes = PRIMES.filter((prime) => period % prime === 0n);
      expect(primes.reduce((product, prime) => product * prime)).toBe(period);
      expect(powerOfX(period, BigInt(size), terms)).toBe(1n);
      for (const prime of primes) expect(powerOfX(period / prime, BigInt(size), terms)).not.toBe(1n);
    });

    it("runs that polynomial's recurrence", () => {
      const stages = Number(size);
      const ring = new RingGenerator(designDecompressor(stages, 1, 1), 1);
      const bit = new Uint32Array(1);
      ring.inject(1, 0);
      const bits = Array.from({ length: 4 * stages }, () => {
        ring.clock();
        ring.output(0, bit);
        return bit[0];
      });
      const predicted = bits.slice(0, -stages).map((first, t) => terms.reduce((sum, k) => sum ^ bits[t + k], first));
      expect(bits.slice(stages)).toEqual(predicted);
      expect(bits).toContain(1);
    });
  });

  it("spends the paper's 0.75 D + C × L variables on a cube", () => {
    const { channels, bits } = injectionFor({ cells: 32 * 100, density: 0.04 }, designDecompressor(64, 1, 100));
    expect(bits).toBe(48 + channels * 100);
  });

  it('gives denser cubes more channels, and the bypass to one that no injection fits', () => {
    const design = designDecompressor(64, 1, 40);
    const [sparse, dense, full] = [0.02, 0.3, 1].map((density) => injectionFor({ cells: 1280, density }, design));
    expect(sparse.channels).toBe(1);
    expect(dense.channels).toBeGreaterThan(8);
    expect(full).toEqual({ channels: 0, bits: 1280 });
  });

  it("comes within five points of the encoding efficiencies in the paper's Table 1", () => {
    const efficiencies = [32, 64, 128].map(randomCubeEfficiency);
    for (const [i, reported] of [0.7708, 0.9636, 0.982].entries())
      expect(efficiencies[i]).toBeGreaterThan(reported - 0.05);
  });

  it('keeps the ring within the RAM budget', async () => {
    const cubes = randomCubes({ vectors: 4, cells: 2000, density: 0.3 });
    expect((await roundTrip(edt, cubes)).workBytes).toBeGreaterThan(32);
    expect((await roundTrip(edt, cubes, { ramBudget: 40 })).workBytes).toBe(32);
  });
});
