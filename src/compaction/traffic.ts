/** The port writes of a core's test, as the reference decoders make them. */

import { lowMask } from '../base/bits.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import type { PortWriter } from '../coding/format.js';
import { leastWords } from '../soc/layout.js';
import type { FilterWrite } from './filter/filter.js';

/** Makes all the port writes of a core's test, up to its last capture. */
export type Traffic = (port: PortWriter) => void;

export interface TrafficListener {
  shift(word: number, width: number): void;
  capture(row: number): void;
  setDirection?(isBackward: boolean): void;
  /** The rest of this load goes through joined chains, and not past the MISR. */
  join?(level: number): void;
  writeJoined?(word: number): void;
  writeFilter?(offset: number, value: number): void;
}

/** The DATA writes that shift the last response out. */
export function unloadWordsOf(geometry: ChainGeometry): number {
  return leastWords(geometry, 32);
}

/** Plays the traffic, and then the unload of the last response. A write to the filter comes right after its DATA write. */
export function playTraffic(
  traffic: Traffic,
  geometry: ChainGeometry,
  listener: TrafficListener,
  filterWrites: readonly FilterWrite[] = [],
): void {
  let [width, captures, writes, next] = [32, 0, 0, 0];
  const shift = (word: number, bits: number): void => {
    listener.shift(word, bits);
    for (writes++; filterWrites[next]?.after === writes; next++) {
      listener.writeFilter?.(filterWrites[next].offset, filterWrites[next].value);
    }
  };
  traffic({
    setWidth(bits) {
      width = bits;
    },
    write: (word) => shift((word & lowMask(width)) >>> 0, width),
    capture: () => listener.capture(captures++),
    setDirection: (isBackward) => listener.setDirection?.(isBackward),
    join: (level) => listener.join?.(level),
    writeJoined: (word) => listener.writeJoined?.(word >>> 0),
  });
  for (let left = unloadWordsOf(geometry); left > 0; left--) shift(0, 32);
}
