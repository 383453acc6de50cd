import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { listEquations, listShape, writeEquations } from '../../src/coding/linear-stream/equations.js';
import { rankedKeys } from '../../src/coding/linear-stream/keys.js';
import { spanWithin } from '../../src/coding/linear-stream/solve.js';
import { solvePrefix } from '../../src/gf2/batch.js';
import { solvePrefixByPeeling } from '../../src/gf2/sparse.js';

it.each([
  [63, 6],
  [95, 2],
  [127, 0],
])("both forms of a segment's equations give one table of %i words, at a density of 2^-%i", (size, halvings) => {
  const random = new Random(size);
  const careWord = () => Array.from({ length: halvings }, () => random.word()).reduce((a, b) => a & b, ~0);
  const care = new Uint32Array(5000).map(careWord);
  const cubes = { care, value: care.map((word) => word & random.word()) };
  const span = spanWithin(care, 32 * size + 8);
  const [key] = rankedKeys(size, false);
  const free = new Uint32Array(size).map(() => random.word());
  const shape = { ...listShape(span, key), free };
  expect(solvePrefixByPeeling({ ...shape, write: (list) => listEquations(cubes, span.words, key, list) })).toEqual(
    solvePrefix({ ...shape, write: (...rows) => writeEquations(cubes, span.words, key, ...rows) }),
  );
});
