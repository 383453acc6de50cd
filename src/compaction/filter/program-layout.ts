/** Where the bits of SETTING and MASK lie in the one string of bits that a program writes. */
import { wordsFor } from '../../base/bits.js';
import { MOST_WRITES_FOR_A_MASK, type Round } from './program.js';
import type { Slices } from './slices.js';

interface MaskLayout {
  writesForAMask: number;
  words: number;
  /** By slice: its first. */
  bits: number[];
}

/** As few writes to MASK as give every slice `step` bits. */
function layOutMasks(slicesAfter: readonly number[], step: number): MaskLayout {
  const before = (write: number): number => slicesAfter[Math.min(write, slicesAfter.length) - 1] ?? 0;
  const startsEvery = (writes: number): number[] =>
    Array.from({ length: Math.ceil(slicesAfter.length / writes) }, (_, word) => word * writes);
  let writes = Math.min(slicesAfter.length, MOST_WRITES_FOR_A_MASK);
  while (startsEvery(writes).some((start) => step * (before(start + writes) - before(start)) > 32)) writes--;
  const starts = startsEvery(writes);
  const bits = starts.flatMap((start, word) =>
    Array.from({ length: before(start + writes) - before(start) }, (_, slice) => 32 * word + step * slice),
  );
  return { writesForAMask: writes, words: starts.length, bits };
}

export class ProgramLayout {
  readonly rounds: Round[] = [];
  readonly bits: number;
  /** By vector: where its setting ends and its masks begin. */
  private readonly middles: number[] = [];
  private readonly masks: (MaskLayout | undefined)[] = [];

  /** `settingBits` is 0 for a vector that keeps the setting of the one before. */
  constructor(slices: Slices, settingBits: (vector: number) => number, hasMasks: boolean, maskStep = 1) {
    const byUnload = new Map<object, MaskLayout>();
    let words = 0;
    for (const [vector, unload] of slices.map.unloads.entries()) {
      if (hasMasks && !byUnload.has(unload))
        byUnload.set(unload, layOutMasks(slices.slicesAfterWrites(vector), maskStep));
      const masks = byUnload.get(unload);
      const settingWords = wordsFor(settingBits(vector));
      this.rounds.push({ settingWords, writes: unload.writeEnds.length, writesForAMask: masks?.writesForAMask ?? 0 });
      this.middles.push(32 * (words + settingWords));
      this.masks.push(masks);
      words += settingWords + (masks?.words ?? 0);
    }
    this.bits = 32 * words;
  }

  settingBit(vector: number, bit: number): number {
    return this.middles[vector] - 32 * (1 + (bit >>> 5)) + (bit & 31);
  }

  maskBit(vector: number, slice: number): number {
    return this.middles[vector] + (this.masks[vector] as MaskLayout).bits[slice];
  }
}
