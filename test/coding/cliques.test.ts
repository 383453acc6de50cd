import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fewestCliques, heaviestCliques } from '../../src/coding/codebooks/cliques.js';
import { cutSlices, distinctCubes, transposeCubes } from '../../src/coding/slices/slices.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';
import { cubeShapes } from '../support/shapes.js';

const strings = (cubes) => Array.from({ length: cubes.vectors }, (_, cube) => cubeToString(cubes, cube));
const covers = (pattern, cube, flip = 0) => [...cube].every((bit, i) => bit === 'X' || pattern[i] === `${bit ^ flip}`);
const budgets = fc.constantFrom(0, 1e5);
const RUNS = { seed: 1, numRuns: 40 };

describe('slices', () => {
  it('run on across vectors and end in X', () => {
    expect(strings(cutSlices(cubesFromStrings(['01X10', '1X001']), 4))).toEqual(['01X1', '01X0', '01XX']);
  });

  it('can be columns', () => {
    expect(strings(transposeCubes(cubesFromStrings(['01X', '1X0'])))).toEqual(['01', '1X', 'X0']);
  });

  it('are counted, with X apart from 0', () => {
    const { cubes, counts, indexOf } = distinctCubes(cubesFromStrings(['0X', '00', '0X', '1X', '0X']));
    expect([strings(cubes), [...counts], [...indexOf]]).toEqual([
      ['0X', '00', '1X'],
      [3, 1, 1],
      [0, 1, 0, 2, 0],
    ]);
  });
});

describe('fewestCliques', () => {
  it('covers every cube, whatever the budget', () => {
    const property = fc.property(cubeShapes, fc.boolean(), budgets, (shape, inverse, comparisons) => {
      const rows = randomCubeStrings(shape);
      const { merged, cliqueOf, inverted } = fewestCliques(cubesFromStrings(rows), { inverse, comparisons });
      return rows.every((row, i) => covers(cubeToString(merged, cliqueOf[i]), row, inverse ? inverted[i] : 0));
    });
    fc.assert(property, RUNS);
  });

  it('merges complements only when asked', () => {
    const cubes = cubesFromStrings(['01X', '10X', 'X11', 'X00']);
    expect(fewestCliques(cubes, { comparisons: 100 }).merged.vectors).toBe(2);
    expect(strings(fewestCliques(cubes, { inverse: true, comparisons: 100 }).merged)).toEqual(['011']);
  });
});

describe('heaviestCliques', () => {
  it('leaves out only cubes that fit no clique, and adds up the weights', () => {
    const property = fc.property(cubeShapes, fc.integer({ min: 1, max: 40 }), budgets, (shape, count, comparisons) => {
      const rows = randomCubeStrings(shape);
      const weights = rows.map((_, i) => 1 + (i % 3));
      const found = heaviestCliques(cubesFromStrings(rows), { weights, count, comparisons });
      const patterns = strings(found.merged);
      const weightOf = (clique) => weights.reduce((sum, weight, i) => sum + weight * (found.cliqueOf[i] === clique), 0);
      expect(found.weights).toEqual(patterns.map((_, clique) => weightOf(clique)));
      rows.forEach((row, i) => {
        if (found.cliqueOf[i] >= 0) expect(covers(patterns[found.cliqueOf[i]], row)).toBe(true);
        else expect([patterns.length, patterns.some((pattern) => covers(pattern, row))]).toEqual([count, false]);
      });
    });
    fc.assert(property, RUNS);
  });

  it('prefers several light cubes to one that is heavier than each', () => {
    const cubes = cubesFromStrings(['111', '0XX', 'X0X', 'XX0', '00X']);
    const found = heaviestCliques(cubes, { weights: [3, 2, 2, 2, 2], count: 1, comparisons: 100 });
    expect([strings(found.merged), found.weights]).toEqual([['000'], [8]]);
  });
});
