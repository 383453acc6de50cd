/** A good chip's answers to one image, and the emulator unit that plays them back. */
import { createHash } from 'node:crypto';
import type { ResponseUnit } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { wordsToBytes } from '../base/files/words.js';
import { isFilterRegister, isJoinRegister, PortRegister } from '../chip/scan-port.js';

/** A hash of all that is shifted and captured, padding and X bits included, since the signature depends on them all. */
export class TrafficHash {
  private readonly hash = createHash('sha256');
  private readonly buffer = new Uint32Array(4096);
  private used = 0;

  shift(word: number, width: number): void {
    this.buffer[this.used++] = width;
    this.buffer[this.used++] = word;
    if (this.used === this.buffer.length) this.flush();
  }

  capture(): void {
    this.shift(0, 0);
  }

  /** The firmware reads SIGNATURE. */
  read(): void {
    this.shift(1, 0);
  }

  /** The firmware clears the MISR. */
  clear(): void {
    this.shift(2, 0);
  }

  /** No width is as large as a filter's offsets. */
  writeFilter(offset: number, value: number): void {
    this.shift(value, offset);
  }

  setDirection(isBackward: boolean): void {
    this.shift(Number(isBackward), PortRegister.DIRECTION);
  }

  digest(): string {
    this.flush();
    return this.hash.digest('hex');
  }

  private flush(): void {
    this.hash.update(wordsToBytes(this.buffer.subarray(0, this.used)));
    this.used = 0;
  }
}

/** How a good chip answers one image. It is stored in the manifest, for when there is no netlist at hand. */
export interface Recording {
  /** Each read of SIGNATURE. */
  reads: number[];
  /** The `TrafficHash`, up to the last read, that those are the answers to. */
  traffic: string;
  /** A change to one of the reads that must make the test fail. */
  spoiler: { read: number; bits: number };
  /** The DATA writes before the first capture. With this, a test can be told from what firmware does before it. */
  firstLoadWrites?: number;
}

export function recordedUnit({ reads, traffic, spoiler }: Recording, chip: 'good' | 'bad'): ResponseUnit {
  let hash = new TrafficHash();
  let next = 0;
  return {
    shift: (word, width) => hash.shift(word, width),
    capture: () => hash.capture(),
    read(offset) {
      if (offset !== PortRegister.SIGNATURE) return undefined;
      hash.read();
      if (next === reads.length || (next === reads.length - 1 && hash.digest() !== traffic)) {
        const cause = 'the firmware does not shift the very bits that its signature was computed for';
        throw new ScanpackError('signature-mismatch', `${cause}\n  so a good chip would fail`);
      }
      const spoilt = chip === 'bad' && next === spoiler.read;
      return (reads[next++] ^ (spoilt ? spoiler.bits : 0)) >>> 0;
    },
    write(offset, value) {
      if (offset === PortRegister.RESTART) [hash, next] = [new TrafficHash(), 0];
      else if (offset === PortRegister.DIRECTION) hash.setDirection(value === 1);
      else if (isFilterRegister(offset) || isJoinRegister(offset)) hash.writeFilter(offset, value);
      else hash.clear();
      return offset === PortRegister.CLEAR || offset === PortRegister.RESTART;
    },
  };
}
