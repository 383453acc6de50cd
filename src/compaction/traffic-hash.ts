import { createHash } from 'node:crypto';
import { wordsToBytes } from '../base/files/words.js';
import { type ChainGeometry, PortRegister } from '../chip/scan-port.js';
import type { FilterWrite } from './filter/filter.js';
import { playTraffic, type Traffic, type TrafficListener } from './traffic.js';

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

/** `halts` has the DATA writes between one read and clear of the MISR and the next, but for the last read. */
export function hashTraffic(
  traffic: Traffic,
  geometry: ChainGeometry,
  halts: readonly number[],
  filterWrites?: readonly FilterWrite[],
): string {
  const hash = new TrafficHash();
  let halt = 0;
  let writes = 0;
  const listener: TrafficListener = {
    capture: () => hash.capture(),
    writeFilter: (offset, value) => hash.writeFilter(offset, value),
    setDirection: (isBackward) => hash.setDirection(isBackward),
    join: (level) => hash.writeFilter(PortRegister.JOIN, level),
    writeJoined: (word) => hash.writeFilter(PortRegister.JOIN_DATA, word),
    shift(word, width) {
      hash.shift(word, width);
      if (++writes !== halts[halt]) return;
      writes = 0;
      halt++;
      hash.read();
      hash.clear();
    },
  };
  playTraffic(traffic, geometry, listener, filterWrites);
  hash.read();
  return hash.digest();
}
