/** Places in the address space, and what an image puts there. */

export interface AddressRange {
  address: number;
  size: number;
}

export interface Segment {
  address: number;
  bytes: Uint8Array;
}

export interface ImageSymbol extends AddressRange {
  name: string;
  kind: 'function' | 'object' | 'label';
}
