/** What the run-length formats share: their layout and fill, finding runs, and ordering vectors for longer ones. */

import { lowestOne } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { type CubeSet, valueRow } from '../../patterns/cube-set.js';
import { type Layout, layOut, leastWords } from '../../soc/layout.js';
import { FILLS, type Fill, fillCubes } from '../fill.js';
import { EFFORT_SCALE, type Effort, type ParamSpec } from '../format.js';
import { nearestNeighbourOrder } from '../orderings/ordering.js';
import type { PayloadWriter } from '../payload/payload-writer.js';
import type { VectorSink } from '../payload/vector-sink.js';

/** A decoder adds a run's length to its place in a write, in 32 bits. */
const LONGEST_RUN = 2 ** 32 - 64;
const SEAM_COMPARISONS = 400_000;

/** No X is free in a run-length code, so a fill other than the format's own trades size for power. */
export const RUN_FILL_PARAM = {
  summary: 'values for the X bits; any but shortest can cost size',
  choices: ['shortest', ...FILLS],
} satisfies ParamSpec;

export function prefill(cubes: CubeSet, fill: string | number): CubeSet {
  return fill === 'shortest' ? cubes : fillCubes(cubes, fill as Fill);
}

/** The fewest writes, and of those the narrowest. Padding only lengthens a run, while a write costs time and RAM. */
export function layOutForRuns(geometry: ChainGeometry): Layout {
  const words = leastWords(geometry, 32);
  let width = 32;
  while (width > 1 && leastWords(geometry, width - 1) === words) width--;
  return layOut(geometry, width);
}

export function checkRunLength(length: number): void {
  if (length <= LONGEST_RUN) return;
  const cause = `a run of more than ${grouped(LONGEST_RUN)} equal bits`;
  throw new ScanpackError('limit-exceeded', `${cause}\n  split the patterns, or choose a format that codes no runs`);
}

/** The low `count` bits of `field`, high bit first, as the papers print their codewords. */
export function writeHighFirst(writer: PayloadWriter, field: number, count: number): void {
  for (let bit = count - 1; bit >= 0; bit--) writer.bits(field >>> bit, 1);
}

/** `count` ones and a zero. */
export function writeUnary(writer: PayloadWriter, count: number): void {
  for (let left = count; left > 0; left -= 32) writer.bits(~0, Math.min(left, 32));
  writer.bits(0, 1);
}

/** The runs of 0s and Xs before each 1, with the vectors joined in `order`, and then the run that is left. */
export function forEachZeroRun(cubes: CubeSet, order: Uint32Array, visit: (length: number) => void): void {
  let start = 0;
  for (const vector of order) {
    for (let word = 0, at = vector * cubes.stride; word < cubes.stride; word++, at++) {
      for (let ones = cubes.value[at]; ones !== 0; ones &= ones - 1) {
        const cell = 32 * word + lowestOne(ones);
        visit(cell - start);
        start = cell + 1;
      }
    }
    start -= cubes.cells;
  }
  visit(0 - start);
}

export function zeroRunBits(cubes: CubeSet, order: Uint32Array, codewordBits: (length: number) => number): number {
  let bits = 0;
  forEachZeroRun(cubes, order, (length) => {
    bits += codewordBits(length);
  });
  return bits;
}

/** The inverse of `forEachZeroRun`. `restore` turns each write, with its number in the vector, into port bits. */
export function decodeZeroRuns(
  sink: VectorSink,
  readRun: () => number,
  restore: (word: number, write: number) => number,
): void {
  let word = 0;
  let write = 0;
  for (let at = 0; ; word |= 1 << at++) {
    for (at += readRun(); at >= sink.width; at -= sink.width) {
      sink.put(restore(word, write), sink.width);
      if (sink.vectorsLeft === 0) return;
      word = 0;
      write = (write + 1) % sink.words;
    }
  }
}

/** The 0s at both ends of a string of `length` bits. If it has no 1, both are all of it. */
export function zerosAtEnds(bits: Uint32Array, length: number): { head: number; tail: number } {
  const first = bits.findIndex((word) => word !== 0);
  if (first < 0) return { head: length, tail: length };
  let last = bits.length - 1;
  while (bits[last] === 0) last--;
  return { head: 32 * first + lowestOne(bits[first]), tail: length - 32 * (last + 1) + Math.clz32(bits[last]) };
}

export function seamComparisons(effort: Effort): number {
  return SEAM_COMPARISONS * EFFORT_SCALE[effort];
}

/** Order changes only the runs that cross from one vector to the next. `seamCost` rates the two parts of one. */
export function orderByZeroSeams(
  cubes: CubeSet,
  seamCost: (tail: number, head: number) => number,
  effort: Effort,
): Uint32Array {
  const heads = new Uint32Array(cubes.vectors);
  const tails = new Uint32Array(cubes.vectors);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    ({ head: heads[vector], tail: tails[vector] } = zerosAtEnds(valueRow(cubes, vector), cubes.cells));
  }
  let tail = 0;
  const costOf = (vector: number): number => seamCost(tail, heads[vector]);
  const append = (vector: number): void => {
    tail = tails[vector] + (tails[vector] === cubes.cells ? tail : 0);
  };
  return nearestNeighbourOrder(cubes.vectors, { costOf, append }, seamComparisons(effort));
}
