/** Scan polarity adjustment: which columns to invert, so that fewer 1s break the runs. */
import { getBit, lowestOne, setBit } from '../../base/bits.js';
import { EFFORT_SCALE, type Effort } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { joiningGain } from '../../coding/payload/bit-costs.js';
import { fdrBits } from '../../coding/runs/fdr-code.js';
import { BitString } from '../../coding/shifting/bit-string.js';
import type { CubeSet } from '../../patterns/cube-set.js';

const SEARCH_STEPS = 8_000_000;

export function invertColumns(cubes: CubeSet, inverted: Uint32Array): CubeSet {
  return { ...cubes, value: cubes.value.map((word, at) => word ^ (inverted[at % cubes.stride] & cubes.care[at])) };
}

/** The columns with more 1s than 0s. */
function mostlyOnes({ care, value, stride, cells }: CubeSet): Uint32Array {
  const leads = new Int32Array(cells);
  for (let at = 0; at < care.length; at++) {
    for (let left = care[at]; left !== 0; left &= left - 1) {
      leads[32 * (at % stride) + lowestOne(left)] += value[at] & left & -left ? 1 : -1;
    }
  }
  const columns = new Uint32Array(stride);
  for (let cell = 0; cell < cells; cell++) if (leads[cell] > 0) setBit(columns, cell);
  return columns;
}

/** The paper's second method: invert one column at a time, whenever its gains outweigh its penalties. */
function invertWhileItGains(cubes: CubeSet, inverted: Uint32Array, budget: number): void {
  const ones = new BitString(cubes, invertColumns(cubes, inverted).value, givenOrder(cubes.vectors));
  let steps = 0;
  const invert = (cell: number): number => {
    let gain = 0;
    for (let vector = 0; vector < cubes.vectors; vector++) {
      if (!((cubes.care[vector * cubes.stride + (cell >>> 5)] >>> cell) & 1)) continue;
      const place = vector * cubes.cells + cell;
      const before = place - 1 - ones.previous(1, place - 1);
      const after = ones.nextOne(place + 1) - place - 1;
      gain += (ones.get(place) ? 1 : -1) * joiningGain(before, after, fdrBits);
      ones.flip(place);
      steps += 8 + (before + after) / 32;
      if (steps > budget) return 0;
    }
    steps += cubes.vectors;
    return gain;
  };
  for (let cell = 0, unchanged = 0; unchanged < cubes.cells && steps <= budget; cell = (cell + 1) % cubes.cells) {
    if (invert(cell) > 0) {
      inverted[cell >>> 5] ^= 1 << cell;
      unchanged = 0;
    } else {
      invert(cell);
      unchanged++;
    }
  }
}

/** A bit for each column. The search starts from the majority, which is all that a very large set gets. */
export function choosePolarity(cubes: CubeSet, effort: Effort): Uint32Array {
  const inverted = mostlyOnes(cubes);
  invertWhileItGains(cubes, inverted, SEARCH_STEPS * EFFORT_SCALE[effort]);
  return inverted;
}

/** The cells whose port bits are inverted. */
export function invertedCells(positions: Int32Array, inverted: Uint32Array): number[] {
  return Array.from(positions.keys()).filter((cell) => getBit(inverted, positions[cell]));
}
