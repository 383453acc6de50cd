/**
 * The port's MISR: the CRC-32 register, over the bits shifted out. Hardware absorbs a slice's bits in one clock, which
 * comes to the same as absorbing them one by one.
 */

export const MISR_AT_RESET = 0xffffffff;
const FEEDBACK = 0xedb88320;

export function absorb(state: number, bit: number): number {
  return ((state >>> 1) ^ (FEEDBACK & -((state ^ bit) & 1))) >>> 0;
}
