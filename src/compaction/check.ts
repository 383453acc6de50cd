/** Works out what a good chip's signature is, from the port writes of the reference decoders. */

import { lowMask } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import type { PortWriter } from '../coding/format.js';
import { countCareBits } from '../patterns/cube-set.js';
import { leastWords } from '../soc/layout.js';
import { CancelingPlanner } from './canceling.js';
import { absorb, MISR_AT_RESET } from './misr.js';
import { type Responses, ScanOut, type ScanOutShape } from './scan-out.js';
import { type Recording, TrafficHash } from './units.js';

export interface SignatureCheck {
  /** The DATA writes that shift the last response out. */
  unloadWords: number;
  /** What the firmware compares with: the MISR, or with X-canceling the checksum of its parities. */
  signature: number;
  /** Only with X-canceling. */
  control?: Uint32Array;
  unknownBits: number;
  /** The share of the known response bits of which a single error fails the test. */
  observability: number;
  recording: Recording;
}

/** Makes all the port writes of a core's test, up to its last capture. */
export type Traffic = (port: PortWriter) => void;

interface Listener {
  shift(word: number, width: number): void;
  capture(row: number): void;
}

function play(traffic: Traffic, unloadWords: number, listener: Listener): void {
  let width = 32;
  let captures = 0;
  traffic({
    setWidth(bits) {
      width = bits;
    },
    write: (word) => listener.shift((word & lowMask(width)) >>> 0, width),
    capture: () => listener.capture(captures++),
  });
  for (let word = 0; word < unloadWords; word++) listener.shift(0, 32);
}

function hashTraffic(traffic: Traffic, unloadWords: number, control?: Uint32Array): string {
  const hash = new TrafficHash();
  let header = 0;
  let writes = 0;
  play(traffic, unloadWords, {
    capture: () => hash.capture(),
    shift(word, width) {
      hash.shift(word, width);
      if (!control || ++writes !== control[header] >>> 6) return;
      writes = 0;
      header += 1 + (control[header] & 63);
      if (control[header] === 0) return;
      hash.read();
      hash.clear();
    },
  });
  hash.read();
  return hash.digest();
}

export function countUnknowns({ unload, outputs }: Responses): number {
  return [unload, outputs].reduce((sum, rows) => sum + rows.vectors * rows.cells - countCareBits(rows), 0);
}

/** For a signature that is known already, from responses without X or from a good chip. */
export function plainCheck(traffic: Traffic, shape: ScanOutShape, signature: number): SignatureCheck {
  const unloadWords = leastWords(shape, 32);
  const recording = { reads: [signature], traffic: hashTraffic(traffic, unloadWords), spoiler: { read: 0, bits: 1 } };
  return { unloadWords, signature, unknownBits: 0, observability: 1, recording };
}

export function computeSignature(traffic: Traffic, shape: ScanOutShape, responses: Responses): number {
  let misr = MISR_AT_RESET;
  const scanOut = new ScanOut(shape, (bit) => {
    misr = absorb(misr, bit);
  });
  play(traffic, leastWords(shape, 32), {
    shift: (word, width) => scanOut.shift(word, width),
    capture: (row) => scanOut.capture(responses, row),
  });
  return misr;
}

export function cancelingCheck(traffic: Traffic, shape: ScanOutShape, responses: Responses): SignatureCheck {
  const unloadWords = leastWords(shape, 32);
  const planner = new CancelingPlanner();
  const scanOut = new ScanOut(shape, (bit) => planner.add(bit));
  play(traffic, unloadWords, {
    shift(word, width) {
      scanOut.shift(word, width);
      planner.endWrite();
    },
    capture: (row) => scanOut.capture(responses, row),
  });
  planner.finish();
  const { reads, spoiler, checksum, observedBits } = planner;
  if (!spoiler || observedBits === 0) {
    throw new ScanpackError(
      'unsupported',
      'so many response bits are unknown that a signature could check none of them',
    );
  }
  const control = Uint32Array.from(planner.control);
  return {
    unloadWords,
    signature: checksum,
    control,
    unknownBits: countUnknowns(responses),
    observability: observedBits / (countCareBits(responses.unload) + countCareBits(responses.outputs)),
    recording: { reads, traffic: hashTraffic(traffic, unloadWords, control), spoiler },
  };
}
