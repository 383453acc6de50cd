/**
 * Kernel memory for objects that nobody frees. Blocks are handed out one after another. When the arena is full, every
 * tenant copies its state out and the arena starts again, so tenants that are no longer used go to the collector.
 */
import { FIRST_WORD, Kernel } from './kernel.js';

const ARENA_WORDS = 1 << 20;
/** The arena grows to hold this many of its largest block, so that a few large tenants do not evict each other. */
const MIN_BLOCKS = 4;
const MAX_ARENA_WORDS = 1 << 25;

export class Arena {
  readonly kernel = new Kernel();
  private evictions: (() => void)[] = [];
  private top = FIRST_WORD;
  private capacity = ARENA_WORDS;

  /** The first word of a block that holds garbage. `evict` is called just before the block is taken back. */
  allocate(words: number, evict: () => void): number {
    this.capacity = Math.max(this.capacity, Math.min(MIN_BLOCKS * words, MAX_ARENA_WORDS));
    if (this.top + words > this.capacity) {
      for (const eviction of this.evictions) eviction();
      this.evictions = [];
      this.top = FIRST_WORD;
    }
    this.kernel.reserve(this.top + words);
    this.evictions.push(evict);
    this.top += words;
    return this.top - words;
  }
}
