import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { careRow, cubesFromStrings, valueRow } from '../../src/patterns/cube-set.js';
import { CaptureStore } from '../../src/verify/capture-store.js';
import { findUnmatched } from '../../src/verify/match-cubes.js';
import { randomCubeStrings } from '../support/cubes.js';

/** In a capture, X is a cell that was not loaded. */
function storeOf(cubes, captures) {
  const store = new CaptureStore(cubes);
  const applied = cubesFromStrings(captures);
  for (const index of captures.keys()) store.push({ cells: valueRow(applied, index), loaded: careRow(applied, index) });
  return store;
}

function match(rows, captures) {
  const cubes = cubesFromStrings(rows);
  return findUnmatched(cubes, storeOf(cubes, captures));
}

/** The textbook recursion, on strings. */
function countMatched(rows, captures) {
  const covers = (capture, row) => [...row].every((bit, cell) => bit === 'X' || bit === capture[cell]);
  const holders = [];
  const place = (row, tried) =>
    captures.some((capture, index) => {
      if (tried.has(index) || !covers(capture, row)) return false;
      tried.add(index);
      if (holders[index] !== undefined && !place(holders[index], tried)) return false;
      holders[index] = row;
      return true;
    });
  return rows.filter((row) => place(row, new Set())).length;
}

function filledAndShuffled(rows, random) {
  return rows
    .map((row) => ({ capture: row.replaceAll('X', () => random.below(2)), key: random.word() }))
    .sort((a, b) => a.key - b.key)
    .map(({ capture }) => capture);
}

describe('matching cubes to captures', () => {
  it('moves a loose cube off the only capture that a tight one has', () => {
    expect(match(['1X', '11'], ['11', '10'])).toBeUndefined();
  });

  it('does not let one capture stand for two cubes', () => {
    expect(match(['1X', '11'], ['11', '00'])).toMatchObject({ count: 1, nearest: 1 });
  });

  it('takes a cell that was not loaded for neither 0 nor 1', () => {
    expect(match(['01'], ['X1'])).toEqual({ vector: 0, count: 1, nearest: 0 });
    expect(match(['X1'], ['X1'])).toBeUndefined();
  });

  it('names the free capture with the fewest wrong bits', () => {
    expect(match(['1111', '1110'], ['0000', '1110', '0011', '0111'])).toEqual({ vector: 0, count: 1, nearest: 3 });
  });

  it('leaves as few cubes unmatched as the textbook algorithm', () => {
    const shapes = fc.record({
      vectors: fc.integer({ min: 1, max: 90 }),
      cells: fc.constantFrom(1, 3, 5, 7, 33, 64),
      density: fc.constantFrom(0.05, 0.3, 0.6, 0.9, 1),
      seed: fc.nat(),
    });
    const property = fc.property(shapes, fc.nat(5), fc.nat(5), (shape, lost, extra) => {
      const rows = randomCubeStrings(shape);
      const others = randomCubeStrings({ ...shape, vectors: extra, density: 0.9, seed: shape.seed + 1 });
      const captures = [...others, ...filledAndShuffled(rows, new Random(shape.seed)).slice(lost)];
      expect(match(rows, captures)?.count ?? 0).toBe(rows.length - countMatched(rows, captures));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it.each([0.3, 1])('compares each cube of a shuffled set of density %d in full only a few times', (density) => {
    const rows = randomCubeStrings({ vectors: 4000, cells: 80, density });
    const cubes = cubesFromStrings(rows);
    const store = storeOf(cubes, filledAndShuffled(rows, new Random(2)));
    let comparisons = 0;
    store.covers = (capture, vector) => {
      comparisons++;
      return CaptureStore.prototype.covers.call(store, capture, vector);
    };
    expect(findUnmatched(cubes, store)).toBeUndefined();
    expect(comparisons).toBeLessThan(8 * rows.length);
  });
});
