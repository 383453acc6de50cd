/** A small core that stands in for a large one when formats are compared. */

import { orBits } from '../../base/bits.js';
import { careRow, countCareBits, createCubes, valueRow } from '../../patterns/cube-set.js';
import { restitch } from '../../soc/stitching.js';
import type { TestSet } from '../generate/test-set.js';
import { givenTests } from '../generate/test-set.js';

/** Up to these, every format is tried on the whole set. */
const WHOLE = { rawBits: 1_000_000, careBits: 80_000 };
const SAMPLE = { rawBits: 500_000, careBits: 30_000 };

/** Formats that exploit likeness between vectors need many vectors more than they need long ones. */
const PREFERRED_VECTORS = 400;
const MIN_CELLS = 512;
const STRETCH = 256;

/** `count` of `total` things, in evenly spaced stretches: the start and the length of each. */
function stretches(total: number, count: number, stretch: number): [number, number][] {
  const pieces = Math.ceil(count / stretch);
  return Array.from({ length: pieces }, (_, piece) => {
    const before = Math.floor((count * piece) / pieces);
    const gaps = Math.floor(((total - count) * (piece + 0.5)) / pieces);
    return [before + gaps, Math.floor((count * (piece + 1)) / pieces) - before];
  });
}

/** Keeps the chains and their proportions. Gives nothing for a core that is small already. */
export function sampleOf(tests: TestSet): TestSet | undefined {
  const { core } = tests;
  const cubes = restitch(tests.cubes, core.stitching);
  const rawBits = cubes.vectors * cubes.cells;
  const careBits = countCareBits(cubes);
  if (rawBits <= WHOLE.rawBits && careBits <= WHOLE.careBits) return undefined;

  const bits = Math.min(SAMPLE.rawBits, (rawBits * SAMPLE.careBits) / careBits);
  const share = Math.max(MIN_CELLS, bits / Math.min(cubes.vectors, PREFERRED_VECTORS)) / cubes.cells;
  // A serializer pads each chain to whole writes, which a very short chain would exaggerate.
  const shortest = core.port.kind === 'serializers' ? 64 : 1;
  const chainLengths = core.port.chainLengths.map((length) =>
    Math.min(length, Math.max(shortest, Math.round(length * share))),
  );
  const cells = chainLengths.reduce((sum, length) => sum + length);
  let firstCell = 0;
  const cellStretches = core.port.chainLengths.flatMap((length, chain) => {
    firstCell += length;
    return stretches(length, chainLengths[chain], STRETCH).map(([start, count]) => [firstCell - length + start, count]);
  });

  const sample = createCubes(Math.min(cubes.vectors, Math.ceil(bits / cells)), cells);
  const vectors = stretches(cubes.vectors, sample.vectors, 16).flatMap(([start, count]) =>
    Array.from({ length: count }, (_, i) => start + i),
  );
  vectors.forEach((vector, row) => {
    let cell = 0;
    for (const [start, count] of cellStretches) {
      orBits(careRow(sample, row), cell, careRow(cubes, vector), start, count);
      orBits(valueRow(sample, row), cell, valueRow(cubes, vector), start, count);
      cell += count;
    }
  });
  return givenTests({
    ...core,
    stitching: undefined,
    patterns: { ...core.patterns, cubes: sample },
    port: { ...core.port, chainLengths },
  });
}
