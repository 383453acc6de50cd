import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { getBit } from '../../src/base/bits.js';
import { ShiftStream } from '../../src/coding/shifting/shift-stream.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubeStrings } from '../support/cubes.js';
import { cubeShapes } from '../support/shapes.js';

function streamOf(rows) {
  const cubes = cubesFromStrings(rows);
  const stream = new ShiftStream(cubes.cells);
  for (let row = 0; row < rows.length; row++) stream.append(cubes, row * cubes.stride);
  return stream;
}

function overlapStrings([first, ...rest]) {
  const text = [...first];
  const shifts = [first.length];
  for (const row of rest) {
    const clashes = () => [...row].some((bit, i) => `${1 - bit}` === text[text.length - row.length + i]);
    const before = text.length;
    while (clashes()) text.push('X');
    shifts.push(text.length - before);
    for (let i = 0; i < row.length; i++) if (row[i] !== 'X') text[text.length - row.length + i] = row[i];
  }
  return { shifts, text };
}

describe('a shift stream', () => {
  it('takes the least shifts, as a search on strings does', () => {
    const property = fc.property(cubeShapes, (shape) => {
      const rows = randomCubeStrings(shape);
      const { shifts, text } = overlapStrings(rows);
      const stream = streamOf(rows);
      const filled = stream.filled('one');
      expect(stream.shifts).toEqual(shifts);
      expect(text.map((_, i) => getBit(filled, i)).join('')).toBe(text.join('').replaceAll('X', '1'));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('stays linear on a long register in which every shift clashes late', () => {
    const zeros = '0'.repeat(299_999);
    expect(streamOf([`${zeros}1`, `${zeros}0`]).shifts).toEqual([300_000, 300_000]);
  });
});
