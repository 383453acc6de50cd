/** The MISR alone: it absorbs every response, and the firmware compares it once, at the end. */
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { Compactor, SignatureCheck } from '../compactor.js';
import { absorb, MISR_AT_RESET } from '../misr-register.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';
import { ScanOut } from '../scan-out.js';
import type { Traffic } from '../traffic.js';
import { hashTraffic, playTraffic, unloadWordsOf } from '../traffic.js';

/** For a signature that is known already, such as one that a good chip gave. */
export function knownSignatureCheck(traffic: Traffic, geometry: ChainGeometry, signature: number): SignatureCheck {
  return {
    compactor: misr,
    unloadWords: unloadWordsOf(geometry),
    signature,
    control: new Uint32Array(0),
    unknownBits: 0,
    observability: 1,
    recording: { reads: [signature], traffic: hashTraffic(traffic, geometry, []), spoiler: { read: 0, bits: 1 } },
  };
}

export const misr: Compactor = {
  name: 'misr',
  toleratesUnknowns: false,
  unit: misrUnit,
  verilog: ['scan_port_misr.v'],

  plan({ traffic, shape, responses }) {
    let signature = MISR_AT_RESET;
    const scanOut = new ScanOut(shape, (bit) => {
      signature = absorb(signature, bit);
    });
    playTraffic(traffic, shape, {
      shift: (word, width) => scanOut.shift(word, width),
      capture: (row) => scanOut.capture(responses, row),
      setDirection(isBackward) {
        scanOut.isBackward = isBackward;
      },
    });
    return knownSignatureCheck(traffic, shape, signature);
  },

  view: (map) => misrView(map, [{ start: 0, end: map.starts[map.unloads.length] }]),
  recognize: ({ map, readings }) => misrView(map, readings),
};
