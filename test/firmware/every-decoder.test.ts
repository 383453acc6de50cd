import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { replay } from '../../src/pipeline/encode/replay.js';
import { randomCubes } from '../support/cubes.js';
import { encodeFor, runEncoded } from '../support/images.js';
import { edgeCubes, paramEnds, scanCases } from '../support/shapes.js';

/** The run checks the care bits. The other bits must be the reference decoder's, or `unpack` would tell a lie. */
async function runEverywhere({ soc, encoded }, cpus = BASE_CPUS) {
  const expected = [];
  replay(encoded, ({ cells }) => expected.push(cells.join()));
  for (const cpu of cpus) {
    const applied = [];
    let wordsRead = 0;
    const words = encoded.payload.length;
    const tester = soc.tester && { ringWords: words, arrivalCycle: (word) => 40 * word, onRead: () => wordsRead++ };
    await runEncoded(encoded, { ...soc, cpu }, { tester, onApplied: (_, cells) => applied.push(cells.join()) });
    expect(applied, cpu).toEqual(expected);
    if (tester) expect(wordsRead, cpu).toBe(words);
  }
}

describe.each(FORMATS.map((format) => [format.name, format]))('firmware of %s', (name, format) => {
  const cubes = randomCubes({ vectors: 16, cells: 150, density: 0.2, likeness: 0.8 });

  it('applies what the reference decoder applies, on every CPU and kind of port, from ROM and streamed', async () => {
    const property = fc.asyncProperty(scanCases, fc.boolean(), fc.boolean(), async (scan, polled, streamed) => {
      const { shape, geometry, keepOrder } = scan;
      const port = { kind: geometry.kind, chains: geometry.chainLengths, handshake: polled ? 'poll' : 'stall' };
      const soc = { port: { ...port, shiftDivider: polled ? 3 : 1 }, tester: streamed ? { mhz: 1 } : undefined };
      await runEverywhere(await encodeFor(randomCubes(shape), name, { soc, keepOrder }));
    });
    await fc.assert(property, { seed: 2, numRuns: 10 });
  });

  it('applies one cell, one vector, all-X and fully specified sets', async () => {
    for (const edge of edgeCubes()) await runEverywhere(await encodeFor(edge, name));
  });

  it('loads 1,024 chains of unequal length through both kinds of port', async () => {
    const chains = Array.from({ length: 1024 }, (_, chain) => 1 + (chain % 3));
    const wide = randomCubes({ vectors: 2, cells: 2047, density: 0.05 });
    for (const kind of ['slices', 'serializers']) {
      await runEverywhere(await encodeFor(wide, name, { soc: { port: { kind, chains } } }), ['cortex-m3']);
    }
  });

  it('works at the ends of every parameter', async () => {
    for (const [index, params] of [...paramEnds(format), ...(format.variants ?? [])].entries()) {
      const soc = { port: { twoWay: true }, tester: index % 2 ? { mhz: 1 } : undefined };
      await runEverywhere(await encodeFor(cubes, name, { soc, params }), [BASE_CPUS[index % 4]]);
    }
  });
});
