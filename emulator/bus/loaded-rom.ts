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

  /** The whole words of the longest stretch within one ROM, which compiled code reads without the bus. */
  longestWords<Rom extends AddressRange>(roms: readonly Rom[]): AddressRange & { rom: Rom } {
    let longest = { address: roms[0].address, size: 0, rom: roms[0] };
    for (const stretch of this.stretches) {
      for (const rom of roms) {
        const address = 4 * Math.ceil(Math.max(stretch.address, rom.address) / 4);
        const size = 4 * Math.floor(Math.min(endOf(stretch), endOf(rom)) / 4) - address;
        if (size > longest.size) longest = { address, size, rom };
      }
    }
    return longest;
  }
}
