import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { candidatesFor } from '../../src/pipeline/encode/candidates.js';
import { areUnrelated } from '../../src/pipeline/encode/likeness.js';
import { recipesFor } from '../../src/pipeline/plan/recipes.js';
import { loadTests, patternsOf } from '../support/images.js';

const random = new Random(1);
const oneIn = (halvings) => (halvings === 0 ? ~0 : random.word() & oneIn(halvings - 1));

/** One cell in 32 is a care bit, and `valueAt` gives a word of their values. */
function cubesWith(valueAt, vectors = 400, words = 1280) {
  const cubes = createCubes(vectors, 32 * words);
  for (let at = 0; at < cubes.care.length; at++) {
    cubes.care[at] = oneIn(5);
    cubes.value[at] = cubes.care[at] & valueAt(Math.floor(at / words), at % words);
  }
  return cubes;
}

const templates = Array.from({ length: 32 }, () => new Uint32Array(1280).map(() => random.word()));
const unrelated = cubesWith(() => random.word());

describe('vectors', () => {
  it('are unrelated when their values are random', () => expect(areUnrelated(unrelated)).toBe(true));

  it.each([
    ['in 32 noisy clusters', (vector, word) => templates[vector % 32][word] ^ oneIn(3)],
    ['when a tenth are alike', (vector, word) => (vector % 10 === 0 ? templates[0][word] : random.word())],
    ['when only neighbours are alike', (vector, word) => new Random(1280 * (vector >> 1) + word).word()],
    ['when cells slightly favour 1', () => random.word() | oneIn(3)],
  ])('are related %s', (_, valueAt) => expect(areUnrelated(cubesWith(valueAt))).toBe(false));

  it('count as related when there is too little to compare', () => {
    expect(areUnrelated(cubesWith(() => random.word(), 10, 10))).toBe(false);
    expect(areUnrelated(cubesWith(() => random.word(), 1))).toBe(false);
  });
});

it('auto does not run cluster on a very large set for what reordering gains on a sample', async () => {
  const { soc, tests } = await loadTests(patternsOf(unrelated), { effort: 'quick' });
  tests.core.plan.encoding.recipes = [...recipesFor('linear'), ...recipesFor('cluster')];
  const { encodings } = await candidatesFor(tests, soc);
  expect(encodings.map(({ format }) => format.name)).toEqual(['linear']);
});
