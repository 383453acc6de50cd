/**
 * The words that `firmware/compactors/canceler.c` reads.
 *
 *   for each window:   its DATA writes << 6 | n,   then n masks
 *   then               0
 */
import { absorb, MISR_AT_RESET, parity } from '../misr-register.js';
import type { Reading } from '../port-log.js';

const COUNT_BITS = 6;

export interface CancelingWindow {
  /** The DATA writes up to the halt. */
  writes: number;
  /** Sets of MISR bits in whose parity every X cancels. */
  masks: number[];
}

export function writeControl(windows: readonly CancelingWindow[]): Uint32Array {
  return Uint32Array.from([
    ...windows.flatMap(({ writes, masks }) => [(writes << COUNT_BITS) | masks.length, ...masks]),
    0,
  ]);
}

function windowAt(words: Uint32Array, at: number): CancelingWindow {
  const count = words[at] % 2 ** COUNT_BITS;
  return { writes: words[at] >>> COUNT_BITS, masks: [...words.subarray(at + 1, at + 1 + count)] };
}

export function readControl(words: Uint32Array): CancelingWindow[] {
  const windows: CancelingWindow[] = [];
  for (let at = 0; at < words.length && words[at] !== 0; ) {
    const window = windowAt(words, at);
    windows.push(window);
    at += 1 + window.masks.length;
  }
  return windows;
}

export const masksIn = (words: Uint32Array): number[][] => readControl(words).map(({ masks }) => masks);

/** The firmware's own MISR, over the parities of what it reads at each halt. */
export function checksumOf(windows: readonly CancelingWindow[], reads: readonly number[]): number {
  let checksum = MISR_AT_RESET;
  windows.forEach(({ masks }, window) => {
    for (const mask of masks) checksum = absorb(checksum, parity(mask & reads[window]));
  });
  return checksum;
}

function windowsFrom(words: Uint32Array, start: number, readings: readonly Reading[]): CancelingWindow[] | undefined {
  const windows: CancelingWindow[] = [];
  let at = start;
  for (const { writes } of readings) {
    if (at >= words.length || words[at] >>> COUNT_BITS !== writes) return undefined;
    const window = windowAt(words, at);
    if (window.masks.length > 32) return undefined;
    windows.push(window);
    at += 1 + window.masks.length;
  }
  return words[at] === 0 ? windows : undefined;
}

/** For each place in `words`, the windows that start there, if they halt where the firmware did. */
export function* windowsHaltingAt(words: Uint32Array, readings: readonly Reading[]): Generator<CancelingWindow[]> {
  for (let start = 0; start < words.length; start++) {
    const windows = windowsFrom(words, start, readings);
    if (windows) yield windows;
  }
}
