/**
 * Plans an X-canceling MISR (Touba, 2007). The test halts between two DATA writes before the MISR holds too many X
 * bits. The firmware then takes the parities of some sets of MISR bits, in which every X cancels, and clears the MISR.
 */
import { Random } from '../../base/random.js';
import { firstAbove } from '../../base/sorted.js';
import { cancelingMasks } from '../canceling-masks.js';
import { columnAt } from '../misr-register.js';
import type { CancelingWindow } from './control.js';

/** An error in a window escapes each parity half of the time, so all of these once in 256. */
export const PARITIES = 8;
export const MAX_UNKNOWNS = 32 - PARITIES;
const MAX_WINDOW_BITS = 2 ** 24;
const MAX_WINDOW_WRITES = 2 ** 24;

/** The bits that the MISR absorbs in a whole test, known by their positions. */
export interface UnknownStream {
  /** The position after each DATA write. A write's bits cannot be parted, nor can a capture's from the next write's. */
  writeEnds: number[];
  /** The X bits, in rising order. */
  unknowns: number[];
}

/** The columns of those of the rising `positions` that are from `start` up to `end`, the last first. */
export function columnsIn(positions: readonly number[], start: number, end: number): number[] {
  const inside = positions.slice(firstAbove(positions, start - 1), firstAbove(positions, end - 1));
  return inside.reverse().map((position) => columnAt(position, end));
}

/**
 * One or two windows may hold all unknown bits. It takes four to fill the checksum's 32 bits, and a fault in the shift
 * counts only once it has shown under that many parities.
 */
export const LEAST_WINDOWS = { without: 4, withChains: 8 };

/** With `leastWindows`, all windows have as many parities. Without, the last checks all that it can. */
export function planWindows({ writeEnds, unknowns }: UnknownStream, leastWindows?: number): CancelingWindow[] {
  const longest = Math.min(MAX_WINDOW_WRITES, Math.ceil(writeEnds.length / (leastWindows ?? 1)));
  const random = new Random(1);
  const windows: CancelingWindow[] = [];
  let firstWrite = 0;
  let start = 0;
  const halt = (write: number, maxMasks: number): void => {
    const end = writeEnds[write - 1];
    const basis = cancelingMasks(columnsIn(unknowns, start, end));
    // Mixed with the rest of the basis, since a basis as it comes has few bits set and sees little.
    const rest = basis.slice(maxMasks);
    const masks = basis
      .slice(0, maxMasks)
      .map((mask) => rest.reduce((sum, other) => (random.below(2) ? sum ^ other : sum), mask));
    windows.push({ writes: write - firstWrite, masks });
    [firstWrite, start] = [write, end];
  };
  for (let write = 1; write < writeEnds.length; write++) {
    const isLong = writeEnds[write - 1] - start >= MAX_WINDOW_BITS || write - firstWrite === longest;
    const unknownsWithIt = firstAbove(unknowns, writeEnds[write] - 1) - firstAbove(unknowns, start - 1);
    if (isLong || unknownsWithIt > MAX_UNKNOWNS) halt(write, PARITIES);
  }
  halt(writeEnds.length, leastWindows ? PARITIES : 32);
  return windows;
}
