/** The shift clocks that a port makes of DATA writes. */
import type { ChainGeometry } from '../chip/scan-port.js';
import type { Clocks, Routes } from '../faults/shift/shift-traffic.js';
import type { StitchedCore } from './stitched-core.js';

export interface DataWrite {
  word: number;
  width: number;
}

/** The chains from `first` on are clocked together, each with one of `bits`. */
export type OnClock = (first: number, bits: readonly number[]) => void;

/** Gives the function that takes the writes between two captures. */
export function portClocks({ kind, chainLengths }: ChainGeometry, onClock: OnClock): (write: DataWrite) => void {
  let slice: number[] = [];
  let turn = 0;
  return ({ word, width }) => {
    for (let at = 0; at < width; at++) {
      slice.push((word >>> at) & 1);
      if (kind !== 'serializers' && slice.length < chainLengths.length) continue;
      onClock(turn, slice);
      slice = [];
    }
    if (kind === 'serializers') turn = (turn + 1) % chainLengths.length;
  };
}

export function clocksOf(geometry: ChainGeometry, writes: readonly DataWrite[]): Clocks {
  const [bits, times] = [0, 1].map(() => geometry.chainLengths.map((): number[] => []));
  let now = 0;
  const write = portClocks(geometry, (first, slice) => {
    for (const [at, bit] of slice.entries()) {
      bits[first + at].push(bit);
      times[first + at].push(now);
    }
    now++;
  });
  writes.forEach(write);
  return geometry.kind === 'serializers' ? { bits, times } : { bits };
}

export function portRoutes({ geometry, stitching }: Pick<StitchedCore, 'geometry' | 'stitching'>): Routes {
  let end = 0;
  const columns = geometry.chainLengths.map((length) => {
    end += length;
    return Array.from({ length }, (_, at) => stitching?.order?.[end - 1 - at] ?? end - 1 - at);
  });
  const flipped = new Uint8Array(end);
  for (const column of stitching?.inverted ?? []) flipped[column] = 1;
  return { columns, flipped };
}
