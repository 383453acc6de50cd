/** The parts of ROM that the image loads. What lies between them, or past the last, is as unknown as RAM at reset. */
import type { AddressRange, Segment } from '../../src/chip/memory.js';

const endOf = ({ address, size }: AddressRange): number => address + size;

export class LoadedRom {
  /** Ascending, with a gap between each and the next. */
  private readonly stretches: AddressRange[] = [];

  constructor(segments: Segment[]) {
    for (const { address, bytes } of segments.toSorted((a, b) => a.address - b.address)) {
      const last = this.stretches.at(-1);
      if (last && address <= endOf(last)) last.size = Math.max(last.size, address + bytes.length - last.address);
      else this.stretches.push({ address, size: bytes.length });
    }
  }

  holds(address: number, bytes = 1): boolean {
    const { stretches } = this;
    let after = 0;
    for (let high = stretches.length; after < high; ) {
      const middle = (after + high) >>> 1;
      if (stretches[middle].address <= address) after = middle + 1;
      else high = middle;
    }
    return after > 0 && address + bytes <= endOf(stretches[after - 1]);
  }

  /** The whole words of the longest stretch, which compiled code reads without the bus. */
  longestWords(): AddressRange | undefined {
    if (this.stretches.length === 0) return undefined;
    const longest = this.stretches.reduce((best, stretch) => (stretch.size > best.size ? stretch : best));
    const address = 4 * Math.ceil(longest.address / 4);
    return { address, size: Math.max(0, 4 * Math.floor(endOf(longest) / 4) - address) };
  }
}
