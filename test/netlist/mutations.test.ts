import { expect, it } from 'vitest';
import { checkMutants, SAMPLES } from './mutations.js';

it.each(Object.keys(SAMPLES))('gives a result or a located error for 20 mutants of the %s', async (name) => {
  expect(await checkMutants(name, { seed: 1, numRuns: 20 })).toContain(false);
});
