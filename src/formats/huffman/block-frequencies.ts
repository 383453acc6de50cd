/** The paper's way of filling blocks: each takes the most frequent pattern that it agrees with. */
import { wordsFor } from '../../base/bits.js';

/** It is filled in place. */
export interface Block {
  care: bigint;
  value: bigint;
}

/** With no more X bits than this, every pattern that a block agrees with is counted, as the paper does. */
const MOST_ENUMERATED = 8;

const agrees = ({ care, value }: Block, pattern: bigint): boolean => (pattern & care) === value;

function hasMoreOnes(bits: bigint, than: number): boolean {
  let left = bits;
  for (let taken = 0; taken < than && left !== 0n; taken++) left &= left - 1n;
  return left !== 0n;
}

function putWords(bits: bigint, words: Int32Array, start: number, count: number): void {
  for (let word = 0, left = bits; word < count; word++, left >>= 32n)
    words[start + word] = Number(BigInt.asIntN(32, left));
}

/** The cheapest first. `words` has the patterns again, since a search through big integers is ten times slower. */
interface Ranking {
  patterns: bigint[];
  words: Int32Array;
  costs: Float32Array;
}

export class BlockFrequencies {
  /** Of the blocks without X. */
  private readonly counts = new Map<bigint, number>();
  private total = 0;
  private ranked: Ranking | undefined;
  private readonly stride: number;
  /** The care bits and then the values of the block that is being looked up. */
  private readonly sought: Int32Array;
  private readonly whole: bigint;

  constructor(private readonly bits: number) {
    this.whole = (1n << BigInt(bits)) - 1n;
    this.stride = wordsFor(bits);
    this.sought = new Int32Array(2 * this.stride);
  }

  hasX = ({ care }: Block): boolean => care !== this.whole;

  /** About what the counted blocks take, with their table. */
  get totalCost(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count * this.costOf(count), 0);
  }

  count(pattern: bigint, weight = 1): void {
    const count = (this.counts.get(pattern) ?? 0) + weight;
    if (count > 0) this.counts.set(pattern, count);
    else this.counts.delete(pattern);
    this.total += weight;
    this.ranked = undefined;
  }

  /** How many blocks have the pattern, or could: of those counted, and of the `waiting` ones. */
  frequencyOf(pattern: bigint, waiting: readonly Block[]): number {
    return waiting.reduce((sum, block) => sum + Number(agrees(block, pattern)), this.counts.get(pattern) ?? 0);
  }

  /** The most frequent counted pattern that agrees with the block, and what the block then takes in the payload. */
  cheapest(block: Block): { pattern: bigint | undefined; cost: number } {
    const { stride, sought } = this;
    const { patterns, words, costs } = this.rank();
    putWords(block.care, sought, 0, stride);
    putWords(block.value, sought, stride, stride);
    for (let at = 0; at < patterns.length; at++) {
      let word = 0;
      while (word < stride && (words[at * stride + word] & sought[word]) === sought[stride + word]) word++;
      if (word === stride) return { pattern: patterns[at], cost: costs[at] };
    }
    return { pattern: undefined, cost: this.costOf(1) + 1 };
  }

  /** Fills the oldest of the `waiting` blocks until at most `keep` have an X, by the frequencies as they are now. */
  specify(waiting: readonly Block[], keep: number): void {
    const open = waiting.filter(this.hasX);
    const chosen = open.slice(0, Math.max(0, open.length - keep)).map((block) => this.likeliest(block, waiting));
    for (const [at, pattern] of chosen.entries()) Object.assign(open[at], { care: this.whole, value: pattern });
  }

  private likeliest(block: Block, waiting: readonly Block[]): bigint {
    const free = this.whole & ~block.care;
    const candidates = [this.cheapest(block).pattern ?? this.grow(block, waiting)];
    if (hasMoreOnes(free, MOST_ENUMERATED)) return candidates[0];
    for (let part = free; part !== 0n; part = (part - 1n) & free) candidates.push(block.value | part);
    candidates.push(block.value);
    const frequencies = candidates.map((pattern) => this.frequencyOf(pattern, waiting));
    return candidates[frequencies.indexOf(Math.max(...frequencies))];
  }

  /** A new pattern, which also serves the waiting blocks that have none, as far as they agree. */
  private grow(block: Block, waiting: readonly Block[]): bigint {
    let { care, value } = block;
    for (const other of waiting) {
      if ((care & other.care & (value ^ other.value)) !== 0n || this.cheapest(other).pattern !== undefined) continue;
      care |= other.care;
      value |= other.value;
    }
    return value | ((this.rank().patterns[0] ?? 0n) & ~care);
  }

  /** A codeword, and a share of the pattern's place in the table. */
  private costOf(count: number): number {
    return Math.max(1, Math.log2((1 + this.total) / count)) + this.bits / count;
  }

  private rank(): Ranking {
    if (this.ranked) return this.ranked;
    const sorted = [...this.counts].sort((a, b) => b[1] - a[1]);
    const patterns = sorted.map(([pattern]) => pattern);
    const words = new Int32Array(patterns.length * this.stride);
    for (const [at, pattern] of patterns.entries()) putWords(pattern, words, at * this.stride, this.stride);
    this.ranked = { patterns, words, costs: Float32Array.from(sorted, ([, count]) => this.costOf(count)) };
    return this.ranked;
  }
}
