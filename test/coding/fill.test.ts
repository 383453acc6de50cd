import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fillCubes } from '../../src/coding/fill.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';
import { stringsOf } from '../support/images.js';
import { cubeShapes } from '../support/shapes.js';

const FILLED = {
  zero: (cube) => cube.replaceAll('X', '0'),
  one: (cube) => cube.replaceAll('X', '1'),
  'min-transition': (cube) =>
    cube.replace(/X+/g, (run, at) => (cube[at - 1] ?? cube[at + run.length] ?? '0').repeat(run.length)),
};

describe('filling X bits', () => {
  it.each(Object.keys(FILLED))('gives the %s fill', (fill) => {
    const property = fc.property(cubeShapes, (shape) => {
      const cubes = randomCubeStrings(shape);
      expect(stringsOf(fillCubes(cubesFromStrings(cubes), fill))).toEqual(cubes.map(FILLED[fill]));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
