/** Reads a payload as the firmware does with `scanpack_payload.h` and `scanpack_bits.h`: once, front to back. */

import { lowMask } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';

export class PayloadReader {
  private position = 0;
  private held = 0;
  private heldBits = 0;

  constructor(private readonly payload: Uint32Array) {}

  get wordsLeft(): number {
    return this.payload.length - this.position;
  }

  next(): number {
    return this.payload[this.advance(1)];
  }

  /** Words that the decoder reads in any order. */
  table(words: number): Uint32Array {
    return this.payload.subarray(this.advance(words), this.position);
  }

  /** A field of 0 to 32 bits, low bit first. A word is taken only when one of its bits is needed. */
  bits(count: number): number {
    let field = 0;
    for (let got = 0; got < count; ) {
      if (this.heldBits === 0) {
        this.held = this.next();
        this.heldBits = 32;
      }
      const taken = Math.min(count - got, this.heldBits);
      field |= (this.held & lowMask(taken)) << got;
      this.held >>>= taken;
      this.heldBits -= taken;
      got += taken;
    }
    return field >>> 0;
  }

  private advance(words: number): number {
    if (words > this.wordsLeft) throw new ScanpackError('bad-input', 'the payload ends before its last vector');
    this.position += words;
    return this.position - words;
  }
}
