import { expect, it } from 'vitest';
import { checkMutants, SAMPLES } from './mutations.js';

it.each(Object.keys(SAMPLES))('gives a result or a located error for 200 mutants of the %s', async (name) => {
  expect(await checkMutants(name, { seed: 2, numRuns: 200 })).toEqual(new Set([true, false]));
});
