import { expect, it } from 'vitest';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { cutSlices } from '../../src/coding/slices/slices.js';
import { createCubes } from '../../src/patterns/cube-set.js';

it('refuses a payload whose bit positions would wrap', () => {
  const writer = new PayloadWriter();
  writer.bitCount = 2 ** 32 - 31;
  expect(() => writer.word(1)).toThrow(/payload would take more than 4,294,967,296 bits/);
});

it('refuses slices whose bit positions would wrap', () => {
  expect(() => cutSlices({ ...createCubes(1, 2 ** 14), vectors: 2 ** 14 }, 1)).toThrow(/slices would take more/);
});
