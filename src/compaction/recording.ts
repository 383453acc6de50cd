/** A good chip's answers to one image, and the emulator unit that plays them back. */
import type { ResponseUnit } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { isFilterRegister, isJoinRegister, PortRegister } from '../chip/scan-port.js';
import { TrafficHash } from './traffic-hash.js';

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
