/**
 * The port's MISR: the CRC-32 register, over the bits shifted out. Hardware absorbs a slice's bits in one clock, which
 * comes to the same as absorbing them one by one.
 */
import { popCount } from '../base/bits.js';

export const MISR_AT_RESET = 0xffffffff;
const FEEDBACK = 0xedb88320;

export function absorb(state: number, bit: number): number {
  return ((state >>> 1) ^ (FEEDBACK & -((state ^ bit) & 1))) >>> 0;
}

/** Undoes `absorb(state, 0)`. */
export function retreat(state: number): number {
  return (state >>> 31 ? ((state ^ FEEDBACK) << 1) | 1 : state << 1) >>> 0;
}

/** States are polynomials with x⁰ in bit 31, and absorbing a 0 multiplies by x. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let left = a, shifted = b; left !== 0; left <<= 1, shifted = absorb(shifted, 0)) {
    if (left >>> 31) product ^= shifted;
  }
  return product >>> 0;
}

const DIGIT = 256;
/** x to the power of `digit × 256 ** place`, by place and digit. They are worked out when first needed. */
const powers: number[][] = [];

function powersAt(place: number): number[] {
  if (!powers[place]) {
    const unit = place === 0 ? 2 ** 30 : multiply(powersAt(place - 1)[DIGIT - 1], powersAt(place - 1)[1]);
    const row = [2 ** 31];
    while (row.length < DIGIT) row.push(multiply(row[row.length - 1], unit));
    powers[place] = row;
  }
  return powers[place];
}

/** What a difference between two states has become when both have absorbed the same `bits` more. */
export function advance(difference: number, bits: number): number {
  let state = difference >>> 0;
  for (let left = bits, place = 0; left > 0; left = Math.floor(left / DIGIT), place++) {
    state = multiply(powersAt(place)[left % DIGIT], state);
  }
  return state;
}

/** The bits of the state that depend on the bit at `position`, when the MISR has absorbed all up to `end`. */
export function columnAt(position: number, end: number): number {
  return advance(1, end - position);
}

export function parity(word: number): number {
  return popCount(word) & 1;
}
