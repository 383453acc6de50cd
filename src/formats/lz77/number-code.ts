/**
 * A prefix code for positive numbers, small enough to store beside a payload of a few hundred bytes. A codeword stands
 * for one favourite number, or for all numbers with the same top bit, whose lower bits then follow it.
 */
import { ScanpackError } from '../../base/errors.js';
import { buildHuffmanCode, type HuffmanCode, writeSymbol } from '../../coding/codebooks/huffman-code.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';

const COUNT_BITS = 6;
const TOP_BITS = 5;
const MAX_FAVOURITES = 32;
/** An entry in the stored code, without a favourite's lower bits. */
const ENTRY_BITS = TOP_BITS + 2;

export const topBit = (number: number): number => 31 - Math.clz32(number);

export function writeNumber(writer: PayloadWriter, number: number): void {
  writer.bits(topBit(number), TOP_BITS);
  writer.bits(number, topBit(number));
}

export function readNumber(payload: PayloadReader): number {
  const top = payload.bits(TOP_BITS);
  return 2 ** top + payload.bits(top);
}

/** The numbers from `first` to `first + 2 ** extraBits - 1`. */
export interface Entry {
  first: number;
  extraBits: number;
}

export interface PricedEntry extends Entry {
  /** Of each of its numbers. */
  bits: number;
}

const weighted = (count: number): number => (count > 0 ? count * Math.log2(count) : 0);

/** A number is a favourite if the lower bits that it saves pay for its entry and for its longer codeword. */
function chooseEntries(numbers: readonly number[]): Map<Entry, number> {
  const counts = new Map<number, number>();
  const classCounts = new Array<number>(32).fill(0);
  for (const number of numbers) {
    counts.set(number, (counts.get(number) ?? 0) + 1);
    classCounts[topBit(number)]++;
  }
  const entries = new Map<Entry, number>();
  for (const [number, count] of [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])) {
    const top = topBit(number);
    const others = classCounts[top] - count;
    const split = others > 0 ? weighted(classCounts[top]) - weighted(count) - weighted(others) + ENTRY_BITS : 0;
    if ((count - 1) * top <= split || entries.size === MAX_FAVOURITES) continue;
    entries.set({ first: number, extraBits: 0 }, count);
    classCounts[top] = others;
  }
  classCounts.forEach((count, top) => {
    if (count > 0) entries.set({ first: 2 ** top, extraBits: top }, count);
  });
  return entries;
}

export class NumberCode {
  /** Favourites first. */
  readonly entries: Entry[];
  /** The stored code and all the numbers that it was made for. */
  readonly totalBits: number;
  private readonly huffman: HuffmanCode;

  constructor(numbers: readonly number[]) {
    const counts = chooseEntries(numbers);
    this.entries = [...counts.keys()];
    this.huffman = buildHuffmanCode([...counts.values()]);
    this.totalBits = COUNT_BITS + Math.max(0, ...this.huffman.lengths) + this.huffman.messageBits;
    for (const [{ first, extraBits }, count] of counts) {
      this.totalBits += ENTRY_BITS + (extraBits > 0 ? count * extraBits : topBit(first));
    }
  }

  /** For the next parse, which may use any number below `limit`: what has no entry yet pays for part of one. */
  prices(limit: number): PricedEntry[] {
    const priced = this.entries.map((entry, i) => ({
      ...entry,
      bits: Math.max(1, this.huffman.lengths[i]) + entry.extraBits,
    }));
    const unseen = Math.max(0, ...this.huffman.lengths) + 2;
    for (let top = 0; 2 ** top < limit; top++) {
      const seen = this.entries.some(({ first, extraBits }) => first === 2 ** top && extraBits === top);
      if (!seen) priced.push({ first: 2 ** top, extraBits: top, bits: unseen + top });
    }
    return priced;
  }

  store(writer: PayloadWriter): void {
    writer.bits(this.entries.length, COUNT_BITS);
    let length = 0;
    for (const i of this.huffman.ranked) {
      const { first, extraBits } = this.entries[i];
      for (; length < this.huffman.lengths[i]; length++) writer.bits(1, 1);
      writer.bits(0, 1);
      writer.bits(topBit(first), TOP_BITS);
      writer.bits(extraBits === 0 ? 1 : 0, 1);
      if (extraBits === 0) writer.bits(first, topBit(first));
    }
  }

  write(writer: PayloadWriter, number: number): void {
    const i = this.entries.findIndex(({ first, extraBits }) => number >>> extraBits === first >>> extraBits);
    writeSymbol(writer, this.huffman, i);
    writer.bits(number, this.entries[i].extraBits);
  }
}

/** Reads a stored code, and gives the function that reads one of its numbers. */
export function loadNumberCode(payload: PayloadReader): () => number {
  const entries = Array.from({ length: payload.bits(COUNT_BITS) }, () => {
    let longer = 0;
    while (payload.bits(1)) longer++;
    const top = payload.bits(TOP_BITS);
    const storedBits = payload.bits(1) ? top : 0;
    return { longer, first: 2 ** top + payload.bits(storedBits), extraBits: top - storedBits };
  });
  return () => {
    let offset = 0;
    for (const { longer, first, extraBits } of entries) {
      for (let bit = 0; bit < longer; bit++) offset = 2 * offset + payload.bits(1);
      if (offset-- === 0) return first + payload.bits(extraBits);
    }
    throw new ScanpackError('bad-input', 'the payload holds a codeword that its code lacks');
  };
}
