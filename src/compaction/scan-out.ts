/** What leaves the scan chains, bit by bit, in the order in which the MISR absorbs it. */

import { getBit } from '../base/bits.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import { type CubeSet, careRow, countCareBits, valueRow } from '../patterns/cube-set.js';
import type { Filter } from './filter/filter.js';

/** A bit is 0 or 1, plus `UNKNOWN` if it is an X, plus `RESPONSE` if it was captured and is not padding. */
export const UNKNOWN = 2;
export const RESPONSE = 4;
/** The place of a bit that was shifted in, not captured. */
export const PADDING = -1;

/** Row v answers vector v, as the pins show it. */
export interface Responses {
  /** The chains one after another, each in the order in which it shifts out. */
  unload: CubeSet;
  outputs: CubeSet;
}

export function countUnknowns({ unload, outputs }: Responses): number {
  return [unload, outputs].reduce((sum, rows) => sum + rows.vectors * rows.cells - countCareBits(rows), 0);
}

export interface ScanOutShape extends ChainGeometry {
  /** By chain: whether a bit that falls through comes out inverted. */
  inverting: readonly boolean[];
  /** What stands between the chains and the MISR. `ScanOut` gives the bits before it. */
  filter?: Filter;
  /** For a chip whose shift is broken: gives the next bit that leaves a chain, in place of the captured one. */
  leaving?: (chain: number) => number;
}

function bitsOf(rows: CubeSet, row: number): Uint8Array {
  const [known, value] = [careRow(rows, row), valueRow(rows, row)];
  const bits = new Uint8Array(rows.cells);
  for (let cell = 0; cell < bits.length; cell++) {
    bits[cell] = RESPONSE | (getBit(known, cell) ? getBit(value, cell) : UNKNOWN);
  }
  return bits;
}

export class ScanOut {
  /** Absent until the first capture, since the chains' contents at reset are not absorbed. */
  private cells?: Uint8Array;
  private readonly starts: number[] = [];
  /** Each chain is a ring in `cells`, and this is the place of the bit that leaves next. */
  private readonly heads: Int32Array;
  private readonly slice: Uint8Array;
  private turn = 0;
  /** Each chain leaves by its other end. It changes only between a capture and the next bit. */
  isBackward = false;

  constructor(
    private readonly shape: ScanOutShape,
    /** `place` counts through the chains one after another, and then through the outputs. */
    private readonly emit: (bit: number, place: number) => void,
  ) {
    let start = 0;
    for (const length of shape.chainLengths) {
      this.starts.push(start);
      start += length;
    }
    this.heads = new Int32Array(this.starts.length);
    this.slice = new Uint8Array(this.starts.length);
  }

  shift(word: number, width: number): void {
    const { cells, slice } = this;
    if (!cells) return;
    if (this.shape.kind === 'serializers' || slice.length === 1) {
      for (let bit = 0; bit < width; bit++) this.clock(cells, this.turn, (word >>> bit) & 1);
      this.turn = (this.turn + 1) % slice.length;
      return;
    }
    for (let bit = 0; bit < width; bit++) {
      slice[this.turn++] = (word >>> bit) & 1;
      if (this.turn < slice.length) continue;
      for (let chain = 0; chain < slice.length; chain++) this.clock(cells, chain, slice[chain]);
      this.turn = 0;
    }
  }

  capture({ unload, outputs }: Responses, row: number): void {
    for (const [output, bit] of bitsOf(outputs, row).entries()) this.emit(bit, unload.cells + output);
    this.cells = bitsOf(unload, row);
    this.heads.fill(0);
    this.turn = 0;
  }

  private clock(cells: Uint8Array, chain: number, bit: number): void {
    const head = this.heads[chain];
    const place = this.starts[chain] + (this.isBackward ? this.shape.chainLengths[chain] - 1 - head : head);
    this.emit(this.shape.leaving?.(chain) ?? cells[place], cells[place] & RESPONSE ? place : PADDING);
    cells[place] = this.shape.inverting[chain] ? bit ^ 1 : bit;
    this.heads[chain] = head + 1 === this.shape.chainLengths[chain] ? 0 : head + 1;
  }
}
