/**
 * For formats that produce port bits in pieces of any length: `scanpack_sink.h` in TypeScript. The sink gathers the
 * pieces into writes and captures after each vector. Such a payload opens with the frame:
 *
 *   word 0   writes in a vector << 5 | width - 1
 *   word 1   vectors
 */
import { lowMask } from '../../base/bits.js';
import type { Layout } from '../../soc/layout.js';
import type { PortWriter } from '../format.js';
import type { PayloadReader } from './payload-reader.js';
import { PayloadWriter } from './payload-writer.js';

export function startFramedPayload(layout: Pick<Layout, 'width' | 'words'>, vectors: number): PayloadWriter {
  const writer = new PayloadWriter();
  writer.words([(layout.words << 5) | (layout.width - 1), vectors]);
  return writer;
}

export class VectorSink {
  readonly width: number;
  readonly words: number;
  vectorsLeft: number;
  private wordsLeft: number;
  private word = 0;
  private filled = 0;

  constructor(
    payload: Pick<PayloadReader, 'next'>,
    private readonly port: PortWriter,
  ) {
    const shape = payload.next();
    this.width = (shape & 31) + 1;
    this.words = shape >>> 5;
    this.wordsLeft = this.words;
    this.vectorsLeft = payload.next();
    port.setWidth(this.width);
  }

  /** The low 0 to 32 bits of `bits`, low bit first. What comes after the last vector is dropped. */
  put(bits: number, count: number): void {
    for (let done = 0; done < count && this.vectorsLeft > 0; ) {
      const taken = Math.min(count - done, this.width - this.filled);
      this.word |= ((bits >>> done) & lowMask(taken)) << this.filled;
      this.filled += taken;
      done += taken;
      if (this.filled === this.width) this.flush();
    }
  }

  /** `count` copies of one bit. */
  run(bit: number, count: number): void {
    for (let left = count; left > 0 && this.vectorsLeft > 0; left -= 32) this.put(-bit, Math.min(left, 32));
  }

  private flush(): void {
    this.port.write(this.word);
    this.word = 0;
    this.filled = 0;
    if (--this.wordsLeft > 0) return;
    this.port.capture();
    this.wordsLeft = this.words;
    if (--this.vectorsLeft === 0) this.port.setWidth(32);
  }
}
