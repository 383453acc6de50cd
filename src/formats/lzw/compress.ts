/** LZW on characters with X bits: each step takes the longest entry that the coming characters are compatible with. */
import { getField, indexBits } from '../../base/bits.js';
import type { BitStream } from '../../coding/slices/slices.js';

export interface LzwShape {
  characterBits: number;
  /** Codes in all, the single characters among them. */
  codes: number;
  /** The most characters in an entry. */
  longest: number;
}

/** Ends the search for a match in a large dictionary early, with the longest found so far. */
const MAX_VISITS = 4096;

class Dictionary {
  /** The next code to be given out. */
  size: number;
  readonly lengths: Uint16Array;
  /** The length of the longest entry that starts with this one. */
  private readonly heights: Uint16Array;
  private readonly parents: Int32Array;
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;
  readonly firsts: Uint16Array;
  private readonly lasts: Uint16Array;
  /** The coming characters, as far as a search has looked. */
  private readonly cares: Uint16Array;
  private readonly values: Uint16Array;
  private looked = 0;
  private position = 0;
  private visitsLeft = 0;
  private best = 0;

  constructor(
    private readonly stream: BitStream,
    private readonly shape: LzwShape,
  ) {
    const { characterBits, codes, longest } = shape;
    this.size = 2 ** characterBits;
    this.lengths = new Uint16Array(codes).fill(1);
    this.heights = new Uint16Array(codes).fill(1);
    this.parents = new Int32Array(codes).fill(-1);
    this.firstChild = new Int32Array(codes).fill(-1);
    this.nextSibling = new Int32Array(codes);
    this.firsts = Uint16Array.from({ length: codes }, (_, code) => code);
    this.lasts = this.firsts.slice();
    this.cares = new Uint16Array(longest);
    this.values = new Uint16Array(longest);
  }

  /** The new entry is `prefix` and the first character of the next match, which is not known yet. */
  open(prefix: number): number {
    const code = this.size++;
    this.lengths[code] = this.lengths[prefix] + 1;
    this.firsts[code] = this.firsts[prefix];
    // If the next match is this very entry, its first character is the prefix's.
    this.lasts[code] = this.firsts[prefix];
    this.parents[code] = prefix;
    this.nextSibling[code] = this.firstChild[prefix];
    this.firstChild[prefix] = code;
    for (let above = code; above >= 0 && this.heights[above] < this.lengths[code]; above = this.parents[above]) {
      this.heights[above] = this.lengths[code];
    }
    return code;
  }

  close(code: number, match: number): void {
    this.lasts[code] = this.firsts[match];
  }

  /** Of equally long matches, the one whose first character has the fewest high X bits set to 1. */
  longestMatch(position: number): number {
    this.position = position;
    this.looked = 0;
    this.visitsLeft = MAX_VISITS;
    this.look();
    const free = ~this.cares[0] & (2 ** this.shape.characterBits - 1);
    this.best = this.values[0];
    let chosen = 0;
    do {
      this.visit(this.values[0] | chosen);
      chosen = (chosen - free) & free;
    } while (chosen !== 0 && this.lengths[this.best] < this.shape.longest);
    return this.best;
  }

  /** Past the end of the stream, all is X. */
  private look(): void {
    const { characterBits } = this.shape;
    const start = this.position + this.looked * characterBits;
    const width = Math.min(characterBits, this.stream.bits - start);
    this.cares[this.looked] = width > 0 ? getField(this.stream.care, start, width) : 0;
    this.values[this.looked++] = width > 0 ? getField(this.stream.value, start, width) : 0;
  }

  private visit(code: number): void {
    const length = this.lengths[code];
    if (length > this.lengths[this.best]) this.best = code;
    if (this.heights[code] <= this.lengths[this.best]) return;
    if (length === this.looked) this.look();
    for (let child = this.firstChild[code]; child >= 0 && this.visitsLeft-- > 0; child = this.nextSibling[child]) {
      if ((this.lasts[child] & this.cares[length]) === this.values[length]) this.visit(child);
    }
  }
}

/** Gives each code with its width, which is just enough for the entries so far. */
export function* compress(stream: BitStream, shape: LzwShape): Generator<[code: number, bits: number, end: number]> {
  const dictionary = new Dictionary(stream, shape);
  let open = -1;
  for (let position = 0; position < stream.bits; ) {
    const code = dictionary.longestMatch(position);
    if (open >= 0) dictionary.close(open, code);
    position += dictionary.lengths[code] * shape.characterBits;
    yield [code, indexBits(dictionary.size), position];
    open = dictionary.size < shape.codes && dictionary.lengths[code] < shape.longest ? dictionary.open(code) : -1;
  }
}
