/** The paper's way of filling blocks: each takes the most frequent pattern that it agrees with. */
import { lowMask, popCount } from '../../base/bits.js';

/** Up to 32 bits, as signed words. It is filled in place. */
export interface Block {
  care: number;
  value: number;
}

/** With no more X bits than this, every pattern that a block agrees with is counted, as the paper does. */
const MOST_ENUMERATED = 8;

const agrees = ({ care, value }: Block, pattern: number): boolean => (pattern & care) === value;

export class BlockFrequencies {
  /** Of the blocks without X. */
  private readonly counts = new Map<number, number>();
  private total = 0;
  /** The cheapest first. */
  private ranked: { patterns: Int32Array; costs: Float32Array } | undefined;
  private readonly whole: number;

  constructor(private readonly bits: number) {
    this.whole = lowMask(bits) | 0;
  }

  hasX = ({ care }: Block): boolean => care !== this.whole;

  /** About what the counted blocks take, with their table. */
  get totalCost(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count * this.costOf(count), 0);
  }

  count(pattern: number, weight = 1): void {
    const count = (this.counts.get(pattern) ?? 0) + weight;
    if (count > 0) this.counts.set(pattern, count);
    else this.counts.delete(pattern);
    this.total += weight;
    this.ranked = undefined;
  }

  /** How many blocks have the pattern, or could: of those counted, and of the `waiting` ones. */
  frequencyOf(pattern: number, waiting: readonly Block[]): number {
    return waiting.reduce((sum, block) => sum + Number(agrees(block, pattern)), this.counts.get(pattern) ?? 0);
  }

  /** The most frequent counted pattern that agrees with the block, and what the block then takes in the payload. */
  cheapest(block: Block): { pattern: number | undefined; cost: number } {
    const { patterns, costs } = this.rank();
    for (let at = 0; at < patterns.length; at++) {
      if (agrees(block, patterns[at])) return { pattern: patterns[at], cost: costs[at] };
    }
    return { pattern: undefined, cost: this.costOf(1) + 1 };
  }

  /** Fills the oldest of the `waiting` blocks until at most `keep` have an X, by the frequencies as they are now. */
  specify(waiting: readonly Block[], keep: number): void {
    const open = waiting.filter(this.hasX);
    const chosen = open.slice(0, Math.max(0, open.length - keep)).map((block) => this.likeliest(block, waiting));
    for (const [at, pattern] of chosen.entries()) Object.assign(open[at], { care: this.whole, value: pattern });
  }

  private likeliest(block: Block, waiting: readonly Block[]): number {
    const free = this.whole & ~block.care;
    const candidates = [this.cheapest(block).pattern ?? this.grow(block, waiting)];
    if (popCount(free) > MOST_ENUMERATED) return candidates[0];
    for (let part = free; part !== 0; part = (part - 1) & free) candidates.push(block.value | part);
    candidates.push(block.value);
    const frequencies = candidates.map((pattern) => this.frequencyOf(pattern, waiting));
    return candidates[frequencies.indexOf(Math.max(...frequencies))];
  }

  /** A new pattern, which also serves the waiting blocks that have none, as far as they agree. */
  private grow(block: Block, waiting: readonly Block[]): number {
    let { care, value } = block;
    for (const other of waiting) {
      if ((care & other.care & (value ^ other.value)) !== 0 || this.cheapest(other).pattern !== undefined) continue;
      care |= other.care;
      value |= other.value;
    }
    return value | ((this.rank().patterns[0] ?? 0) & ~care);
  }

  /** A codeword, and a share of the pattern's place in the table. */
  private costOf(count: number): number {
    return Math.max(1, Math.log2((1 + this.total) / count)) + this.bits / count;
  }

  private rank(): { patterns: Int32Array; costs: Float32Array } {
    if (this.ranked) return this.ranked;
    const sorted = [...this.counts].sort((a, b) => b[1] - a[1]);
    const patterns = Int32Array.from(sorted, ([pattern]) => pattern);
    this.ranked = { patterns, costs: Float32Array.from(sorted, ([, count]) => this.costOf(count)) };
    return this.ranked;
  }
}
