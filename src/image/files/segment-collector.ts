/** Gathers the pieces of an image, in any order, into ascending segments that neither touch nor overlap. */

import { ScanpackError } from '../../base/errors.js';
import { hex32 } from '../../base/numbers.js';
import type { Segment } from '../../chip/memory.js';

const ADDRESS_SPACE = 2 ** 32;

/** Pieces that followed one another, both in the file and in memory. */
interface Stretch {
  address: number;
  size: number;
  /** Where its bytes start in the store. */
  offset: number;
  line?: number;
}

export class SegmentCollector {
  private readonly stretches: Stretch[] = [];
  private store = new Uint8Array(4096);
  private used = 0;

  constructor(private readonly file: string) {}

  add(address: number, bytes: Uint8Array, line?: number): void {
    if (bytes.length === 0) return;
    if (address + bytes.length > ADDRESS_SPACE) this.fail('data runs past the top of the 32-bit address space', line);
    if (this.used + bytes.length > this.store.length) {
      const larger = new Uint8Array(Math.max(2 * this.store.length, this.used + bytes.length));
      larger.set(this.store);
      this.store = larger;
    }
    const last = this.stretches.at(-1);
    if (last && last.address + last.size === address) last.size += bytes.length;
    else this.stretches.push({ address, size: bytes.length, offset: this.used, line });
    this.store.set(bytes, this.used);
    this.used += bytes.length;
  }

  finish(): Segment[] {
    if (this.used === 0) this.fail('the image holds no data');
    const sorted = new Uint8Array(this.used);
    const joined: Stretch[] = [];
    let filled = 0;
    for (const { address, size, offset, line } of this.stretches.sort((a, b) => a.address - b.address)) {
      const last = joined.at(-1);
      if (last && address < last.address + last.size) this.fail(`address ${hex32(address)} is loaded twice`, line);
      if (last && address === last.address + last.size) last.size += size;
      else joined.push({ address, size, offset: filled });
      sorted.set(this.store.subarray(offset, offset + size), filled);
      filled += size;
    }
    return joined.map(({ address, size, offset }) => ({ address, bytes: sorted.subarray(offset, offset + size) }));
  }

  private fail(message: string, line?: number): never {
    throw new ScanpackError('bad-input', message, { file: this.file, line });
  }
}
