/** Scan polarity adjustment: which columns to invert, so that fewer 1s break the runs. */
import { getBit, lowestOne, setBit } from '../../base/bits.js';
import { EFFORT_SCALE, type Effort } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { joiningGain } from '../../coding/payload/bit-costs.js';
import { fdrBits } from '../../coding/runs/fdr-code.js';
import { BitString } from '../../coding/shifting/bit-string.js';
import { type CubeSet, countCareBits } from '../../patterns/cube-set.js';

const SEARCH_STEPS = 8_000_000;
/** Neighbours that are inverted together can undo each other for ever, so the first method needs an end. */
const ROUNDS_WITHOUT_GAIN = 8;

/** The paper's first and second method. */
export const ADJUSTMENTS = ['together', 'singly'] as const;
export type Adjustment = (typeof ADJUSTMENTS)[number];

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

/** By column: the bits that inverting each of its care bits alone would save, summed. Also the size of the stream. */
export function gainsAndPenalties(cubes: CubeSet): { sums: Float64Array; bits: number } {
  const order = givenOrder(cubes.vectors);
  const [ones, cares] = [cubes.value, cubes.care].map((rows) => new BitString(cubes, rows, order));
  const sums = new Float64Array(cubes.cells);
  let [last, next] = [-1, ones.nextOne(0)];
  let bits = fdrBits(next);
  for (let place = cares.nextOne(0); place < cares.length; place = cares.nextOne(place + 1)) {
    const isOne = place === next;
    if (isOne) next = ones.nextOne(place + 1);
    sums[place % cubes.cells] += (isOne ? 1 : -1) * joiningGain(place - last - 1, next - place - 1, fdrBits);
    if (!isOne) continue;
    bits += fdrBits(next - place - 1);
    last = place;
  }
  return { sums, bits };
}

/** The paper's first method: invert every column whose sum is a gain, and sum again. Gives the best round's columns. */
export function invertTogether(cubes: CubeSet, start: Uint32Array, budget: number): Uint32Array {
  const rounds = budget / (countCareBits(cubes) + cubes.care.length);
  const inverted = start.slice();
  let best = { inverted: start, bits: Number.POSITIVE_INFINITY, round: 0 };
  for (let round = 0; round < rounds && round - best.round <= ROUNDS_WITHOUT_GAIN; round++) {
    const { sums, bits } = gainsAndPenalties(invertColumns(cubes, inverted));
    if (bits < best.bits) best = { inverted: inverted.slice(), bits, round };
    if (sums.every((sum) => sum <= 0)) break;
    for (const [cell, sum] of sums.entries()) if (sum > 0) inverted[cell >>> 5] ^= 1 << cell;
  }
  return best.inverted;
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
export function choosePolarity(cubes: CubeSet, effort: Effort, adjustment: Adjustment = 'singly'): Uint32Array {
  const inverted = mostlyOnes(cubes);
  const budget = SEARCH_STEPS * EFFORT_SCALE[effort];
  if (adjustment === 'together') return invertTogether(cubes, inverted, budget);
  invertWhileItGains(cubes, inverted, budget);
  return inverted;
}

/** The cells whose port bits are inverted. */
export function invertedCells(positions: Int32Array, inverted: Uint32Array): number[] {
  return Array.from(positions.keys()).filter((cell) => getBit(inverted, positions[cell]));
}
