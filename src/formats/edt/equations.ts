/** The decompressor in symbols: each port bit of a load as a sum of the injected bits. */
import { wordsFor } from '../../base/bits.js';
import { type Decompressor, initialClocks, RingGenerator, variableCount } from './decompressor.js';
import { phaseShifterTaps } from './phase-shifter.js';

export interface Equations {
  variables: number;
  /** Words in a row. It has a spare bit, for the right-hand side. */
  stride: number;
  rows: Uint32Array;
}

/** A row for each of the port bits at `positions` of a load of so many words. */
export function equationsFor(
  decompressor: Decompressor,
  channels: number,
  words: number,
  positions: ArrayLike<number>,
): Equations {
  const taps = phaseShifterTaps(decompressor.tapSeed, 32 * decompressor.sliceWords);
  const variables = variableCount(decompressor, channels, words);
  const stride = wordsFor(variables + 1);
  const rows = new Uint32Array(positions.length * stride);
  const ring = new RingGenerator(decompressor, stride);
  const inOrder = Array.from(positions, (_, row) => row).sort((a, b) => positions[a] - positions[b]);
  let [injected, slice] = [0, -1 - initialClocks(decompressor, channels)];
  for (const row of inOrder) {
    for (; slice < Math.floor(positions[row] / taps.length); slice++) {
      ring.clock();
      for (let channel = 0; channel < channels; channel++) ring.inject(channel, injected++);
    }
    ring.output(taps[positions[row] % taps.length], rows.subarray(row * stride));
  }
  return { variables, stride, rows };
}

export const rowOf = ({ rows, stride }: Equations, row: number): Uint32Array =>
  rows.subarray(row * stride, (row + 1) * stride);
