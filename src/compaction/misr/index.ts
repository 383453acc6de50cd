/** The MISR alone: it absorbs every response, and the firmware compares it once, at the end. */
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { Compactor, SignatureCheck } from '../compactor.js';
import { playResponses } from '../misr-feed.js';
import { absorb, MISR_AT_RESET } from '../misr-register.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';
import { type Traffic, unloadWordsOf } from '../traffic.js';
import { hashTraffic } from '../traffic-hash.js';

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

  plan(job) {
    let signature = MISR_AT_RESET;
    playResponses(job, (bit) => {
      signature = absorb(signature, bit);
    });
    return knownSignatureCheck(job.traffic, job.shape, signature);
  },

  view: (map) => misrView(map, [{ start: 0, end: map.starts[map.unloads.length] }]),
  recognize: ({ map, readings }) => misrView(map, readings),
};
