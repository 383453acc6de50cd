/**
 * The scan chains behind a port, without timing: plain shift registers, and the dealing of written bits to them.
 *
 * Each chain is a ring of bits with room for its cells and a word more, so shifting never moves what is there, and
 * the bits of a part-filled slice overwrite no cell.
 */
import type { ChainGeometry } from '../src/chip/scan-port.js';

/** The chains one after another, each in shift order: cell i is bit i mod 32 of word i / 32. Unloaded cells are 0. */
export interface ChainContents {
  cells: Uint32Array;
  loaded: Uint32Array;
  /** The bits came in at the other end of each chain, so the last to come is its first cell. */
  isBackward?: boolean;
}

/** Where a cell's value came from: a serializer (0 with slices), and a bit of what that took for this vector. */
interface BitOrigin {
  lane: number;
  bit: number;
}

/** A mask of 1 to 32 bits, as a signed word. */
export function lowBits(width: number): number {
  return ~(-2 << (width - 1));
}

function mirror(words: Uint32Array, first: number, length: number): void {
  for (let low = first, high = first + length - 1; low < high; low++, high--) {
    if ((((words[low >>> 5] >>> low) ^ (words[high >>> 5] >>> high)) & 1) === 0) continue;
    words[low >>> 5] ^= 1 << low;
    words[high >>> 5] ^= 1 << high;
  }
}

class ShiftRegister {
  /** Bits taken since the last capture. */
  taken = 0;
  /** Shift clocks that loaded the last captured vector. */
  clocksAtCapture = 0;
  private readonly ring: Int32Array;
  private readonly wordMask: number;

  constructor(
    readonly length: number,
    readonly firstCell: number,
  ) {
    const words = 2 ** (32 - Math.clz32(Math.ceil(length / 32)));
    this.ring = new Int32Array(words);
    this.wordMask = words - 1;
  }

  /** `bits` is 0 above `width`. */
  take(bits: number, width: number): void {
    const index = (this.taken >>> 5) & this.wordMask;
    const offset = this.taken & 31;
    this.ring[index] = (this.ring[index] & ~(-1 << offset)) | (bits << offset);
    if (offset + width > 32) this.ring[(index + 1) & this.wordMask] = bits >>> (32 - offset);
    this.taken += width;
  }

  /** What the scan-out shows. The chain must have been filled since the last capture. */
  get leaving(): number {
    const position = this.taken - this.length;
    return (this.ring[(position >>> 5) & this.wordMask] >>> position) & 1;
  }

  /** The low `width` bits of each word. */
  takeAll(words: Int32Array, count: number, width: number): void {
    const { ring, wordMask } = this;
    const mask = lowBits(width);
    let index = (this.taken >>> 5) & wordMask;
    let offset = this.taken & 31;
    let pending = ring[index] & ~(-1 << offset);
    for (let at = 0; at < count; at++) {
      const bits = words[at] & mask;
      pending |= bits << offset;
      offset += width;
      if (offset < 32) continue;
      ring[index] = pending;
      index = (index + 1) & wordMask;
      offset -= 32;
      pending = offset === 0 ? 0 : bits >>> (width - offset);
    }
    if (offset > 0) ring[index] = pending;
    this.taken += count * width;
  }

  /** ORs into `contents` the cells as they stood after `clocks` shift clocks, and starts a new vector. */
  unload(clocks: number, { cells, loaded }: ChainContents): void {
    const count = Math.min(clocks, this.length);
    const end = this.firstCell + this.length;
    const start = end - count;
    if (count > 0) {
      const first = start >>> 5;
      const last = (end - 1) >>> 5;
      const { ring, wordMask } = this;
      // Where bit 0 of the first word would be in the ring.
      const position = clocks - count - (start & 31);
      const offset = position & 31;
      for (let word = first, index = position >> 5; word <= last; word++, index++) {
        const bits = (ring[index & wordMask] >>> offset) | ((ring[(index + 1) & wordMask] << 1) << (31 - offset));
        let mask = word === first ? -1 << start : -1;
        if (word === last) mask &= -1 >>> -end;
        cells[word] |= bits & mask;
        loaded[word] |= mask;
      }
    }
    this.clocksAtCapture = clocks;
    this.taken = 0;
  }
}

export class ScanChains {
  private width = 32;
  /** The chain that gets the next bit (slices) or the next write (serializers). */
  turn = 0;
  /** For all of a vector's bits. */
  isBackward = false;
  private readonly chains: ShiftRegister[] = [];
  private readonly dealsBits: boolean;
  private readonly joins: readonly (readonly number[])[];
  /** While the chains are joined: what feeds each, and the slice so far. */
  private joined: { feeders: readonly number[]; slice: number[] } | undefined;
  private readonly contents: ChainContents;

  constructor({ kind, chainLengths, joins = [] }: ChainGeometry) {
    this.joins = joins;
    let cellCount = 0;
    for (const length of chainLengths) {
      this.chains.push(new ShiftRegister(length, cellCount));
      cellCount += length;
    }
    this.dealsBits = kind === 'slices' && chainLengths.length > 1;
    const words = Math.ceil(cellCount / 32);
    this.contents = { cells: new Uint32Array(words), loaded: new Uint32Array(words) };
  }

  /** From 1 to 32. */
  setWidth(width: number): void {
    this.width = width;
  }

  /** Whether any bit has been written since the last capture. */
  get isLoading(): boolean {
    return this.chains[0].taken > 0;
  }

  write(word: number): void {
    const { chains, width } = this;
    let turn = this.turn;
    if (this.dealsBits) {
      // Each chain takes all its bits of the word at once.
      const stride = chains.length;
      for (let first = 0; first < width && first < stride; first++) {
        let bits = 0;
        let count = 0;
        for (let bit = first; bit < width; bit += stride) bits |= ((word >>> bit) & 1) << count++;
        chains[turn].take(bits, count);
        if (++turn === stride) turn = 0;
      }
      turn = (this.turn + width) % stride;
    } else {
      chains[turn].take(word & lowBits(width), width);
      if (++turn === chains.length) turn = 0;
    }
    this.turn = turn;
  }

  get isJoined(): boolean {
    return this.joined !== undefined;
  }

  /** Lasts until the capture. False if there is no such level, or if a chain still holds some of its response. */
  join(level: number): boolean {
    const { chains } = this;
    const feeders = this.joins[level - 1];
    const clocks = chains[chains.length - 1].taken;
    if (feeders?.length !== chains.length || chains.some(({ length }) => clocks < length)) return false;
    for (const chain of chains) chain.taken = clocks;
    this.turn = 0;
    this.joined = { feeders, slice: [] };
    return true;
  }

  /** Gives the shift clocks that the word makes. */
  writeJoined(word: number): number {
    const { chains, joined } = this;
    let clocks = 0;
    for (let bit = 0; joined && bit < 32; bit++) {
      const { feeders, slice } = joined;
      if (slice.push((word >>> bit) & 1) < chains.length) continue;
      const arriving = feeders.map((feeder, chain) => (feeder === chain ? slice[chain] : chains[feeder].leaving));
      for (const [at, chain] of chains.entries()) chain.take(arriving[at], 1);
      slice.length = 0;
      clocks++;
    }
    return clocks;
  }

  writeAll(words: Int32Array, count: number): void {
    if (this.chains.length === 1) this.chains[0].takeAll(words, count, this.width);
    else for (let index = 0; index < count; index++) this.write(words[index]);
  }

  /** The arrays are reused by the next capture. */
  capture(): ChainContents {
    const { chains, contents } = this;
    this.joined = undefined;
    contents.cells.fill(0);
    contents.loaded.fill(0);
    const wholeSlices = chains[chains.length - 1].taken;
    for (const chain of chains) chain.unload(this.dealsBits ? wholeSlices : chain.taken, contents);
    for (const { firstCell, length } of this.isBackward ? chains : []) {
      mirror(contents.cells, firstCell, length);
      mirror(contents.loaded, firstCell, length);
    }
    contents.isBackward = this.isBackward;
    this.turn = 0;
    return contents;
  }

  /** For a cell of the last capture; `undefined` if it was not loaded. */
  originOf(cell: number): BitOrigin | undefined {
    const index = this.chains.findIndex(({ firstCell, length }) => cell >= firstCell && cell < firstCell + length);
    if (index < 0) return undefined;
    const { firstCell, length, clocksAtCapture } = this.chains[index];
    const place = cell - firstCell;
    const clock = clocksAtCapture - (this.contents.isBackward ? place + 1 : length - place);
    if (clock < 0) return undefined;
    return this.dealsBits ? { lane: 0, bit: clock * this.chains.length + index } : { lane: index, bit: clock };
  }
}
