/** Compares what a capture held with a cube, and words the difference. */
import type { Capture } from '../../emulator/machine.js';
import type { Site } from '../../emulator/site.js';
import { getBit, lowestOne, popCount } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { grouped, hex32 } from '../base/numbers.js';
import { type CubeSet, valueRow } from '../patterns/cube-set.js';
import type { ScanTarget } from './job.js';

export type Applied = Pick<Capture, 'cells' | 'loaded'>;

/** A cell that was not loaded holds the last response, so it is wrong whatever the cube wants there. */
function wrongBits({ care, value, stride }: CubeSet, vector: number, { cells, loaded }: Applied, word: number): number {
  const at = vector * stride + word;
  return care[at] & ((value[at] ^ cells[word]) | ~loaded[word]);
}

/** -1 when the capture covers the cube. */
export function firstWrongCell(cubes: CubeSet, vector: number, applied: Applied): number {
  for (let word = 0; word < cubes.stride; word++) {
    const wrong = wrongBits(cubes, vector, applied, word);
    if (wrong !== 0) return 32 * word + lowestOne(wrong);
  }
  return -1;
}

export function countWrongCells(cubes: CubeSet, vector: number, applied: Applied): number {
  let count = 0;
  for (let word = 0; word < cubes.stride; word++) count += popCount(wrongBits(cubes, vector, applied, word));
  return count;
}

export function describeSite({ instruction, pc, symbol, cycle }: Site): string {
  return `\`${instruction}\` at ${hex32(pc)}${symbol ? ` (${symbol})` : ''}, cycle ${grouped(cycle)}`;
}

export function corePrefix({ name }: ScanTarget): string {
  return name === undefined ? '' : `core ${name}: `;
}

export function describeCell({ port }: ScanTarget, cell: number): string {
  let chain = 0;
  let place = cell;
  while (place >= port.chainLengths[chain]) {
    place -= port.chainLengths[chain];
    chain++;
  }
  return `chain ${chain}, cell ${place}`;
}

/** For a capture that does not cover the cube. */
export function mismatchError(target: ScanTarget, vector: number, capture: Capture, notes: string[]): ScanpackError {
  const cell = firstWrongCell(target.cubes, vector, capture);
  const expected = getBit(valueRow(target.cubes, vector), cell);
  const site = describeSite(capture.writerOf(cell));
  const wasLoaded = getBit(capture.loaded, cell) === 1;
  const found = wasLoaded ? `the firmware shifted ${1 - expected}` : 'the firmware did not load the cell';
  const culprit = wasLoaded ? `written by ${site}` : `captured by ${site}`;
  const cause = `${corePrefix(target)}vector ${vector}, ${describeCell(target, cell)}: expected ${expected}, ${found}`;
  return new ScanpackError('care-bit-mismatch', [cause, culprit, ...notes].join('\n  '));
}
