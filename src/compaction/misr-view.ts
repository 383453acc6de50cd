/** What a verdict sees that is made from readings of the MISR. */
import { firstAbove } from '../base/sorted.js';
import { UNSAMPLED, type VerdictView } from '../faults/verdict-view.js';
import { advance, columnAt, parity, retreat } from './misr-register.js';
import type { UnloadMap } from './unload-map.js';

const NO_MASKS: readonly number[] = [];

/** The stretch of the stream from a clear of the MISR to a reading. */
export interface MisrWindow {
  start: number;
  end: number;
  /** Linearly independent sets of MISR bits, whose parities are checked. Absent: the whole reading is. */
  masks?: readonly number[];
}

export function syndromeUnder(masks: readonly number[], column: number): number {
  let syndrome = 0;
  for (let at = 0; at < masks.length; at++) syndrome |= parity(masks[at] & column) << at;
  return syndrome;
}

/** `windows` are in order and do not overlap. The signature is the CRC of their parities. */
export function misrView({ unloads, starts, isFiltered }: UnloadMap, windows: readonly MisrWindow[]): VerdictView {
  const ends = windows.map(({ end }) => end);
  const widthOf = (window: number): number => windows[window].masks?.length ?? 32;
  const paritiesFrom = new Float64Array(windows.length + 1);
  for (let window = windows.length - 1; window >= 0; window--) {
    paritiesFrom[window] = paritiesFrom[window + 1] + widthOf(window);
  }
  const bitsInWindows = windows.reduce((sum, { start, end }) => sum + end - start, 0);
  const longest = unloads.reduce((most, { bits }) => Math.max(most, bits), 0);
  const [windowAt, columns] = [new Int32Array(longest), new Int32Array(longest)];

  return {
    windows: windows.length,
    isLossless:
      !isFiltered &&
      paritiesFrom[0] === 32 * windows.length &&
      bitsInWindows === starts[unloads.length] &&
      [...new Set(unloads)].every(({ offsets }) => !offsets.includes(UNSAMPLED)),
    keepsAll: (window) => !isFiltered && widthOf(window) === 32,
    openAt: (vector) => firstAbove(ends, starts[vector]),
    signatureError: (window, syndrome) => advance(syndrome, paritiesFrom[window]),

    describe(vector, windowOfPoint, syndromes) {
      const [first, last] = [starts[vector], starts[vector + 1]];
      windowAt.fill(UNSAMPLED);
      for (let window = firstAbove(ends, first); windows[window]?.start < last; window++) {
        const { start, end } = windows[window];
        const [from, to] = [Math.max(first, start) - first, Math.min(last, end) - first];
        windowAt.fill(window, from, to);
        let column = columnAt(first + from, end);
        for (let offset = from; offset < to; offset++, column = retreat(column)) columns[offset] = column;
      }
      const { offsets } = unloads[vector];
      for (let point = 0; point < offsets.length; point++) {
        const offset = offsets[point];
        const window = offset === UNSAMPLED ? UNSAMPLED : windowAt[offset];
        const masks = window === UNSAMPLED ? NO_MASKS : windows[window].masks;
        windowOfPoint[point] = window;
        syndromes[point] = masks ? syndromeUnder(masks, columns[offset]) : columns[offset];
      }
    },
  };
}
