/** Builds a payload from words and bit fields, for `PayloadReader`. Words come before fields, never between them. */
import { orField, wordsFor } from '../../base/bits.js';
import { checkPositions } from './positions.js';

export class PayloadWriter {
  private buffer = new Uint32Array(256);
  bitCount = 0;

  /** The low 0 to 32 bits of `field`, low bit first. */
  bits(field: number, count: number): void {
    checkPositions(this.bitCount + count, 'the payload');
    if (this.bitCount + 64 > 32 * this.buffer.length) {
      const grown = new Uint32Array(2 * this.buffer.length);
      grown.set(this.buffer);
      this.buffer = grown;
    }
    orField(this.buffer, this.bitCount, count, field);
    this.bitCount += count;
  }

  word(word: number): void {
    this.bits(word, 32);
  }

  words(words: ArrayLike<number>): void {
    for (let i = 0; i < words.length; i++) this.word(words[i]);
  }

  /** The first `count` bits of `words`. */
  bitString(words: Uint32Array, count: number): void {
    for (let at = 0; at < count; at += 32) this.bits(words[at >>> 5], Math.min(32, count - at));
  }

  finish(): Uint32Array {
    return this.buffer.slice(0, wordsFor(this.bitCount));
  }
}
