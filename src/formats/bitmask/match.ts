/** The cheapest way to make a slice from a dictionary, with masks of one kind or of several. */
import { indexBits, lowestOne } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Coding, countMasks, type MaskKind } from './masks.js';

export interface Mask {
  /** Which of the kinds it is. */
  type: number;
  start: number;
  pattern: number;
}

export interface Cover {
  masks: Mask[];
  /** Of the masks. */
  bits: number;
}

export interface Match extends Cover {
  entry: number;
  /** Of the whole slice. */
  bits: number;
}

export interface Dictionary {
  entries: CubeSet;
  /** Its `kind` is the one that the entries were selected for. */
  coding: Coding;
  /** The kinds that the payload has. Of several, at least one slides. */
  kinds: MaskKind[];
  /** The entries and all slices. */
  bits: number;
}

function conflictsBetween(a: CubeSet, i: number, b: CubeSet, j: number): number[] {
  const conflicts: number[] = [];
  for (let word = 0, x = i * a.stride, y = j * a.stride; word < a.stride; word++, x++, y++) {
    for (let left = (a.value[x] ^ b.value[y]) & a.care[x] & b.care[y]; left !== 0; left &= left - 1) {
      conflicts.push(32 * word + lowestOne(left));
    }
  }
  return conflicts;
}

const maskBits = (kind: MaskKind, kinds: number): number => indexBits(kinds) + kind.locationBits + kind.patternBits;

/** The masks with the fewest bits. Each starts after the last bit that the one before flips, as the decoder needs. */
export function coverConflicts(kinds: readonly MaskKind[], conflicts: readonly number[]): Cover {
  /** By conflict: the best for it and all later ones. */
  const best: { bits: number; next: number; mask?: Mask }[] = [];
  best[conflicts.length] = { bits: 0, next: 0 };
  for (let first = conflicts.length - 1; first >= 0; first--) {
    best[first] = { bits: Number.POSITIVE_INFINITY, next: 0 };
    for (const [type, kind] of kinds.entries()) {
      const start = (conflicts[first] >>> kind.shift) << kind.shift;
      if (first > 0 && start <= conflicts[first - 1]) continue;
      let [next, pattern] = [first, 0];
      while (conflicts[next] < start + kind.length) pattern |= 1 << (conflicts[next++] - start);
      const bits = maskBits(kind, kinds.length) + best[next].bits;
      if (bits < best[first].bits) best[first] = { bits, next, mask: { type, start, pattern } };
    }
  }
  const masks: Mask[] = [];
  for (let step = best[0]; step.mask; step = best[step.next]) masks.push(step.mask);
  return { masks, bits: best[0].bits };
}

/** Gives the function that finds a slice's match, or `undefined` where the slice is as short uncompressed. */
export function matcher({ entries, coding, kinds }: Dictionary, slices: CubeSet): (slice: number) => Match | undefined {
  const direct = (coding.masks > 0 ? 2 : 1) + indexBits(coding.entries);
  const masked = direct + indexBits(coding.masks);
  const cheapest = Math.min(...kinds.map((kind) => maskBits(kind, kinds.length)));
  // No mix needs fewer masks than its longest kind would if it slid, which rules out most entries quickly.
  const longest = kinds.reduce((a, b) => (b.length > a.length ? b : a));
  const bound = kinds.length > 1 ? { ...longest, shift: 0 } : longest;
  return (slice) => {
    let best: Match | undefined;
    let toBeat = 1 + coding.slice;
    for (let entry = 0; entry < entries.vectors && toBeat > direct; entry++) {
      const limit = Math.min(coding.masks + 1, Math.max(1, Math.ceil((toBeat - masked) / Math.max(cheapest, 0.5))));
      if (countMasks(bound, entries, entry, slices, slice, limit) === limit) continue;
      const cover = coverConflicts(kinds, conflictsBetween(entries, entry, slices, slice));
      const bits = cover.masks.length > 0 ? masked + cover.bits : direct;
      if (bits >= toBeat || cover.masks.length > coding.masks) continue;
      best = { entry, masks: cover.masks, bits };
      toBeat = bits;
    }
    return best;
  };
}
