/**
 * The input of a shift register that must hold a sequence of cubes in turn. Each cube is laid over the one before as
 * far as they agree, so the cubes become overlapping windows on one stream of 0, 1 and X.
 */
import { orField, wordsFor } from '../../base/bits.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Fill, fillCubes } from '../fill.js';
import { checkPositions } from '../payload/positions.js';

/** Word comparisons for each bit of the register, after which the search for a shift starts to skip some. */
const PATIENCE = 32;

export class ShiftStream {
  /** The new bits that each cube needs. The first fills the register. */
  readonly shifts: number[] = [];
  private care: Uint32Array;
  private value: Uint32Array;
  private readonly words: number;
  /** Where the register's window starts. */
  private start = 0;

  constructor(readonly bits: number) {
    this.words = wordsFor(bits);
    this.care = new Uint32Array(4 * this.words);
    this.value = new Uint32Array(4 * this.words);
  }

  /** The fewest new bits, from `least` up, for the cube at word `at` of `cubes`, or `limit` if it needs no fewer. */
  leastShift(cubes: CubeSet, at: number, limit = this.bits, least = 0): number {
    const { care, value, bits, start } = this;
    const most = Math.min(limit, bits);
    if (this.shifts.length === 0) return most;
    let step = 1;
    let patience = PATIENCE * bits;
    for (let shift = least; shift < most; shift += step) {
      const first = (start + shift) >>> 5;
      const offset = (start + shift) & 31;
      const shared = (bits - shift + 31) >>> 5;
      let word = 0;
      for (; word < shared; word++) {
        const heldCare = (care[first + word] >>> offset) | ((care[first + word + 1] << 1) << ~offset);
        const held = (value[first + word] >>> offset) | ((value[first + word + 1] << 1) << ~offset);
        if ((held ^ cubes.value[at + word]) & heldCare & cubes.care[at + word]) break;
      }
      if (word === shared) return shift;
      patience -= word;
      if (patience < 0) {
        patience = PATIENCE * bits;
        step *= 2;
      }
    }
    return most;
  }

  /** Forward fill: the cube takes the care bits that it overlaps, and hands its own on. */
  append(cubes: CubeSet, at: number, shift = this.leastShift(cubes, at)): void {
    if (this.shifts.length > 0) this.start += shift;
    checkPositions(this.start + this.bits, 'the overlapped vectors');
    this.shifts.push(shift);
    if ((this.start >>> 5) + this.words + 2 > this.care.length) {
      this.care = doubled(this.care);
      this.value = doubled(this.value);
    }
    for (let done = 0; done < this.bits; done += 32, at++) {
      const count = Math.min(32, this.bits - done);
      orField(this.care, this.start + done, count, cubes.care[at]);
      orField(this.value, this.start + done, count, cubes.value[at]);
    }
  }

  /** Backward fill: every window now sees the care bits of the later ones, and `fill` settles what is still X. */
  filled(fill: Fill): Uint32Array {
    return fillCubes(this.asCube(), fill).value;
  }

  protected asCube(): CubeSet {
    const cells = this.start + this.bits;
    const stride = wordsFor(cells);
    return { vectors: 1, cells, stride, care: this.care.subarray(0, stride), value: this.value.subarray(0, stride) };
  }
}

function doubled(words: Uint32Array): Uint32Array {
  const grown = new Uint32Array(2 * words.length);
  grown.set(words);
  return grown;
}
