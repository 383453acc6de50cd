/** A memory image: what is loaded, where, and what its parts are called. */

import type { CpuName } from '../chip/cpus.js';
import type { AddressRange, ImageSymbol, Segment } from '../chip/memory.js';

export interface Section extends AddressRange {
  name: string;
  /** `reserved` is RAM that the image uses and does not load. */
  kind: 'code' | 'constants' | 'reserved';
}

export interface Image {
  /** The loaded bytes, at their load addresses, in ascending order. */
  segments: Segment[];
  /** Empty when the file type has none. */
  sections: Section[];
  /** Addresses are plain: a Thumb function's has bit 0 clear. Mapping symbols such as `$t` and `$d` are labels. */
  symbols: ImageSymbol[];
  entry?: number;
  /** What start-up code copies to RAM, at the addresses where it is used. Only ELF says. */
  initialData?: Segment[];
}

/** An image that scanpack linked: one segment, with its sections and symbols. */
export interface LinkedImage extends Image {
  cpu: CpuName;
  entry: number;
}
