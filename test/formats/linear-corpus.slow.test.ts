import { expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { linear } from '../../src/formats/linear/index.js';
import { countCareBits } from '../../src/patterns/cube-set.js';
import { corpusCubes, corpusNames } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';
import { corpus } from '../support/environment.js';
import { encodeFor, proveFormat, runEncoded } from '../support/images.js';
import { payloadBound } from '../support/linear-targets.js';
import { describeWith } from '../support/needs.js';

describeWith([corpus], 'linear and cluster on the corpus', () => {
  it.each([
    [1, 'slices'],
    [32, 'slices'],
    [8, 'serializers'],
  ])('linear keeps its bound on every set with %i chains as %s', async (wanted, kind) => {
    for (const name of corpusNames()) {
      const cubes = corpusCubes(name);
      const chains = Math.min(wanted, cubes.cells);
      const chainLengths = Array.from({ length: chains }, (_, chain) => Math.floor((cubes.cells + chain) / chains));
      const { payloadBits } = await roundTrip(linear, cubes, { geometry: { kind, chainLengths } });
      expect(payloadBits, name).toBeLessThanOrEqual(payloadBound(countCareBits(cubes)));
    }
  });

  it.each([
    ['b15-tetramax', 0.7],
    ['b14', 0.58],
    ['s9234', 0.76],
  ])("cluster stores %s in %d of its care bits, and takes under three times linear's cycles", async (name, share) => {
    const cubes = corpusCubes(name);
    const { soc, encoded } = await encodeFor(cubes, 'cluster', { effort: 'normal' });
    expect(32 * encoded.payload.length).toBeLessThanOrEqual(share * countCareBits(cubes));
    for (const cpu of BASE_CPUS) {
      const { verdict } = await runEncoded(encoded, { ...soc, cpu });
      const { result } = await proveFormat(cubes, 'linear', { soc: { cpu } });
      expect(verdict.cycles, cpu).toBeLessThanOrEqual(3 * result.run.cycles);
    }
  });
});
