/**
 * Plans an X-canceling MISR (Touba, 2007). The test halts between two DATA writes before the MISR holds too many X
 * bits. The firmware then takes the parities of some sets of MISR bits, in which every X cancels, and clears the MISR.
 *
 *   for each window:   its DATA writes << 6 | n,   then n masks
 *   then               0
 */
import { lowestOne, popCount } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { absorb, MISR_AT_RESET } from '../misr-register.js';
import { RESPONSE, UNKNOWN } from '../scan-out.js';

/** An error in a window escapes each parity half of the time, so all of these once in 256. */
const PARITIES = 8;
const MAX_UNKNOWNS = 32 - PARITIES;
const MAX_WINDOW_BITS = 2 ** 24;
const MAX_WINDOW_WRITES = 2 ** 24;

const parity = (word: number): number => popCount(word) & 1;

/** A basis of the masks that have even parity with every one of `columns`. */
export function cancelingMasks(columns: number[]): number[] {
  let masks = Array.from({ length: 32 }, (_, bit) => 1 << bit);
  for (const column of columns) {
    const pivot = masks.find((mask) => parity(mask & column));
    if (pivot === undefined) continue;
    masks = masks.filter((mask) => mask !== pivot).map((mask) => (parity(mask & column) ? mask ^ pivot : mask));
  }
  return masks;
}

/** Calls `visit` with each bit and the MISR bits that depend on it at the window's end. */
function eachColumn(window: number[], visit: (bit: number, column: number) => void): void {
  let column = absorb(0, 1);
  for (let at = window.length - 1; at >= 0; at--) {
    visit(window[at], column);
    column = absorb(column, 0);
  }
}

export class CancelingPlanner {
  readonly control: number[] = [];
  /** What SIGNATURE holds at each halt if every X is 0. */
  readonly reads: number[] = [];
  /** The firmware's own MISR, over the parities. */
  checksum = MISR_AT_RESET;
  /** The known response bits of which a single error changes a parity. */
  observedBits = 0;
  /** The DATA writes of each window. */
  readonly windowWrites: number[] = [];
  /** An error in one of the reads that the firmware must notice. */
  spoiler?: { read: number; bits: number };

  private readonly random = new Random(1);
  private window: number[] = [];
  private writes = 0;
  private unknowns = 0;
  private pending: number[] = [];

  add(bit: number): void {
    this.pending.push(bit);
  }

  /** The bits added since the last call belong to one DATA write, and cannot be parted. */
  endWrite(): void {
    const unknowns = this.pending.reduce((count, bit) => count + (bit & UNKNOWN ? 1 : 0), 0);
    const isLong = this.window.length >= MAX_WINDOW_BITS || this.writes === MAX_WINDOW_WRITES;
    if (this.writes > 0 && (isLong || this.unknowns + unknowns > MAX_UNKNOWNS)) this.halt(PARITIES);
    for (const bit of this.pending) this.window.push(bit);
    this.pending = [];
    this.unknowns += unknowns;
    this.writes++;
  }

  /** Nothing follows the last window, so it may as well check all that it can. */
  finish(): void {
    this.halt(32);
    this.control.push(0);
  }

  private halt(maxMasks: number): void {
    const columns: number[] = [];
    eachColumn(this.window, (bit, column) => {
      if (bit & UNKNOWN) columns.push(column);
    });
    const basis = cancelingMasks(columns);
    // Mixed with the rest of the basis, since a basis as it comes has few bits set and sees little.
    const rest = basis.slice(maxMasks);
    const masks = basis
      .slice(0, maxMasks)
      .map((mask) => rest.reduce((sum, other) => (this.random.below(2) ? sum ^ other : sum), mask));
    eachColumn(this.window, (bit, column) => {
      if ((bit & ~1) === RESPONSE && masks.some((mask) => parity(mask & column))) this.observedBits++;
    });

    const read = this.window.reduce((state, bit) => absorb(state, bit & 1), MISR_AT_RESET);
    for (const mask of masks) this.checksum = absorb(this.checksum, parity(mask & read));
    if (masks.length > 0) this.spoiler = { read: this.reads.length, bits: 2 ** lowestOne(masks[0]) };
    this.reads.push(read);
    this.windowWrites.push(this.writes);
    this.control.push((this.writes << 6) | masks.length, ...masks);
    this.window = [];
    this.writes = 0;
    this.unknowns = 0;
  }
}
