/** The masks that turn a dictionary entry into a slice, and what a slice then costs. */
import { indexBits, lowestOne } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** The paper's names: the mask's length, and whether it slides to any bit or is fixed to multiples of its length. */
export const MASK_NAMES = ['1s', '2s', '2f', '4s', '4f'] as const;
export type MaskName = (typeof MASK_NAMES)[number];

/** Kinds that can share a payload. The last is the paper's choice for test data. */
export const MASK_MIXES = ['1s+2s', '1s+2f', '1s+4s', '1s+4f', '2s+2f', '1s+2f+4s+4f', '1s+2s+2f'] as const;

export const namesInMix = (mix: string): MaskName[] => mix.split('+') as MaskName[];

export const MAX_MASKS = 32;

export interface MaskKind {
  name: MaskName;
  length: number;
  /** A mask starts at its location `<<` this. */
  shift: number;
  locationBits: number;
  /** A mask of one bit can only be 1. */
  patternBits: number;
}

export function maskKind(name: MaskName, slice: number): MaskKind {
  const length = Number(name[0]);
  const shift = name[1] === 'f' ? indexBits(length) : 0;
  const locationBits = indexBits(Math.ceil(slice / 2 ** shift));
  return { name, length, shift, locationBits, patternBits: length > 1 ? length : 0 };
}

/** The fewest masks that cover the conflicts between cube `i` of `a` and cube `j` of `b`, or `limit` if that is fewer. */
export function countMasks(kind: MaskKind, a: CubeSet, i: number, b: CubeSet, j: number, limit: number): number {
  let count = 0;
  let covered = 0;
  for (let word = 0, x = i * a.stride, y = j * a.stride; word < a.stride; word++, x++, y++) {
    for (let left = (a.value[x] ^ b.value[y]) & a.care[x] & b.care[y]; left !== 0; left &= left - 1) {
      const bit = 32 * word + lowestOne(left);
      if (bit < covered) continue;
      if (++count >= limit) return limit;
      covered = ((bit >>> kind.shift) << kind.shift) + kind.length;
    }
  }
  return count;
}

export interface Coding {
  slice: number;
  kind: MaskKind;
  /** The most on one slice. With none there is no flag for them either: the plain dictionary. */
  masks: number;
  entries: number;
}

/** A slice's bits by the number of masks that it needs. The last is for any more: the slice goes uncompressed. */
export function sliceCosts({ slice, kind, masks, entries }: Coding): number[] {
  const direct = (masks > 0 ? 2 : 1) + indexBits(entries);
  const costs = [Math.min(direct, 1 + slice)];
  for (let count = 1; count <= masks; count++) {
    const bits = direct + indexBits(masks) + count * (kind.locationBits + kind.patternBits);
    if (bits <= slice) costs.push(bits);
  }
  return [...costs, 1 + slice];
}
