/** The captures of a run, kept for matching in any order, with a search for those that cover a cube. */
import { lowestOne, lowMask, wordsFor } from '../base/bits.js';
import { type CubeSet, careRow, valueRow } from '../patterns/cube-set.js';
import { type Applied, firstWrongCell } from './care-bits.js';

const BLOCK_WORDS = 1 << 16;
/** A search filters on this many care bits, the rarest; what passes is then compared in full. */
const FILTER_BITS = 24;

/** A change in any one word changes the hash. */
export function hashWords(words: Uint32Array, seed = 0): number {
  let hash = seed;
  for (let i = 0; i < words.length; i++) {
    hash = Math.imul(hash ^ words[i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** Visits every index below `length` once: `centre`, the one after, the one before, and so on, wrapping round. */
function outwards(centre: number, step: number, length: number): number {
  const index = step & 1 ? centre + (step >>> 1) + 1 : centre - (step >>> 1);
  if (index < 0) return index + length;
  return index < length ? index : index - length;
}

/** Rows of equal length, in blocks, so that growing copies nothing. */
class Rows {
  count = 0;
  private readonly blocks: Uint32Array[] = [];
  private readonly perBlock: number;

  constructor(private readonly stride: number) {
    this.perBlock = Math.ceil(BLOCK_WORDS / stride);
  }

  push(row: Uint32Array): void {
    const place = this.count++ % this.perBlock;
    if (place === 0) this.blocks.push(new Uint32Array(this.perBlock * this.stride));
    this.blocks[this.blocks.length - 1].set(row, place * this.stride);
  }

  at(index: number): Uint32Array {
    const start = (index % this.perBlock) * this.stride;
    return this.blocks[Math.floor(index / this.perBlock)].subarray(start, start + this.stride);
  }
}

/** The captures transposed: for each cell, a bit for each capture, and how many of those bits are 1. */
interface Columns {
  bits: Uint32Array;
  ones: Uint32Array;
}

export class CaptureStore {
  private readonly cells: Rows;
  /** Each row differs from the one before. Most runs have just one: all ones. */
  private readonly loaded: Rows;
  private readonly loadedRows: number[] = [];
  private columns?: Columns;
  private buckets?: number[][];

  constructor(private readonly cubes: CubeSet) {
    this.cells = new Rows(cubes.stride);
    this.loaded = new Rows(cubes.stride);
  }

  get count(): number {
    return this.cells.count;
  }

  /** All captures come before the first search. */
  push({ cells, loaded }: Applied): void {
    const last = this.count > 0 ? this.loaded.at(this.loaded.count - 1) : undefined;
    if (!last?.every((word, i) => word === loaded[i])) this.loaded.push(loaded);
    this.loadedRows.push(this.loaded.count - 1);
    this.cells.push(cells);
  }

  at(capture: number): Applied {
    return { cells: this.cells.at(capture), loaded: this.loaded.at(this.loadedRows[capture]) };
  }

  covers(capture: number, vector: number): boolean {
    return firstWrongCell(this.cubes, vector, this.at(capture)) < 0;
  }

  /** The captures of the bit set `among` that cover a cube, those near `start` first. */
  *covering(vector: number, among: Uint32Array, start = 0): Generator<number> {
    const alike = this.isFullySpecified(vector) ? this.withHash(hashWords(valueRow(this.cubes, vector))) : undefined;
    if (alike && alike.length < among.length) {
      for (const capture of alike) {
        if ((among[capture >>> 5] >>> capture) & 1 && this.covers(capture, vector)) yield capture;
      }
      return;
    }
    const filter = this.filterFor(vector);
    for (let done = 0; done < among.length; done++) {
      done = this.skipToCandidates(filter, among, start >>> 5, done);
      if (done === among.length) return;
      const word = outwards(start >>> 5, done, among.length);
      for (let left = this.candidates(filter, among, word); left !== 0; left &= left - 1) {
        const capture = 32 * word + lowestOne(left);
        if (this.covers(capture, vector)) yield capture;
      }
    }
  }

  private skipToCandidates(filter: Int32Array, among: Uint32Array, first: number, from: number): number {
    let done = from;
    for (; done < among.length; done++) {
      const word = outwards(first, done, among.length);
      if (among[word] !== 0 && this.candidates(filter, among, word) !== 0) break;
    }
    return done;
  }

  private candidates(filter: Int32Array, among: Uint32Array, word: number): number {
    const { bits } = this.columns as Columns;
    let left = among[word] | 0;
    for (let i = 0; i < filter.length && left !== 0; i += 2) left &= bits[filter[i] + word] ^ filter[i + 1];
    return left;
  }

  /** Pairs: where a cell's column starts, and the mask that turns its agreeing captures into ones. */
  private filterFor(vector: number): Int32Array {
    this.columns ??= this.transpose();
    const care = careRow(this.cubes, vector);
    const value = valueRow(this.cubes, vector);
    const rarest: { agreeing: number; cell: number; bit: number }[] = [];
    for (let word = 0; word < care.length; word++) {
      for (let left = care[word]; left !== 0; left &= left - 1) {
        const cell = 32 * word + lowestOne(left);
        const bit = (value[word] >>> cell) & 1;
        const agreeing = bit ? this.columns.ones[cell] : this.count - this.columns.ones[cell];
        if (rarest.length === FILTER_BITS && agreeing >= rarest[FILTER_BITS - 1].agreeing) continue;
        const place = rarest.findLastIndex((other) => other.agreeing <= agreeing) + 1;
        rarest.splice(place, 0, { agreeing, cell, bit });
        if (rarest.length > FILTER_BITS) rarest.pop();
      }
    }
    const filter = new Int32Array(2 * rarest.length);
    rarest.forEach(({ cell, bit }, i) => {
      filter[2 * i] = cell * wordsFor(this.count);
      filter[2 * i + 1] = bit - 1;
    });
    return filter;
  }

  private transpose(): Columns {
    const stride = wordsFor(this.count);
    const bits = new Uint32Array(this.cubes.cells * stride);
    const ones = new Uint32Array(this.cubes.cells);
    for (let capture = 0; capture < this.count; capture++) {
      const row = this.cells.at(capture);
      for (let word = 0; word < row.length; word++) {
        for (let left = row[word]; left !== 0; left &= left - 1) {
          const cell = 32 * word + lowestOne(left);
          bits[cell * stride + (capture >>> 5)] |= 1 << capture;
          ones[cell]++;
        }
      }
    }
    return { bits, ones };
  }

  private isFullySpecified(vector: number): boolean {
    const care = careRow(this.cubes, vector);
    return care.every((word, i) => word === lowMask(Math.min(32, this.cubes.cells - 32 * i)));
  }

  private withHash(hash: number): number[] {
    if (!this.buckets) {
      this.buckets = Array.from({ length: Math.ceil(this.count / 4) }, () => []);
      for (let capture = 0; capture < this.count; capture++) {
        this.withHash(hashWords(this.cells.at(capture))).push(capture);
      }
    }
    return this.buckets[(hash >>> 0) % this.buckets.length];
  }
}
