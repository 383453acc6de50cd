/** The paper's fill: the fewest transitions, with each X between two values joining the longer run. */
import { getBit, lowestOne } from '../../base/bits.js';
import { fillCubes } from '../../coding/fill.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';

/** Cells `start` to `end` - 1: care bits of one value, and the Xs between them. */
interface Stretch {
  start: number;
  end: number;
}

function stretchesOf(care: Uint32Array, value: Uint32Array, cells: number): Stretch[] {
  const stretches: Stretch[] = [];
  let bit = -1;
  for (let word = 0; word < care.length; word++) {
    for (let left = care[word]; left !== 0; left &= left - 1) {
      const cell = 32 * word + lowestOne(left);
      if (getBit(value, cell) !== bit) stretches.push({ start: bit < 0 ? 0 : cell, end: cell });
      stretches[stretches.length - 1].end = cell + 1;
      bit = getBit(value, cell);
    }
  }
  if (bit >= 0) stretches[stretches.length - 1].end = cells;
  return stretches;
}

export function fillLongerRuns(cubes: CubeSet): CubeSet {
  const filled = fillCubes(cubes, 'min-transition');
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const row = valueRow(filled, vector);
    const stretches = stretchesOf(careRow(cubes, vector), row, cubes.cells);
    for (let i = 1; i < stretches.length; i++) {
      const [before, after] = [stretches[i - 1], stretches[i]];
      if (before.end - before.start >= after.end - after.start) continue;
      for (let cell = before.end; cell < after.start; cell++) row[cell >>> 5] ^= 1 << cell;
      after.start = before.end;
    }
  }
  return filled;
}
