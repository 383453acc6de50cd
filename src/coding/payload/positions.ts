/** The functions of `base/bits.ts` number bits in 32 bits, and would wrap past that. */
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';

const MAX_BITS = 2 ** 32;

export function checkPositions(bits: number, what: string): void {
  if (bits <= MAX_BITS) return;
  const cause = `${what} would take more than ${grouped(MAX_BITS)} bits`;
  throw new ScanpackError('limit-exceeded', `${cause}\n  split the patterns, or choose another format`);
}
