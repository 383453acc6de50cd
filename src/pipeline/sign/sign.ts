/** The sign stage: works out what a good chip's signature is for each payload. */

import { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { SignatureCheck } from '../../compaction/compactor.js';
import { knownSignatureCheck } from '../../compaction/misr/index.js';
import { chooseCompactor } from '../../compaction/registry.js';
import type { Responder } from '../../compaction/responders.js';
import type { Responses } from '../../compaction/scan-out.js';
import { countUnknowns } from '../../compaction/scan-out.js';
import type { StitchedCore } from '../../compaction/stitched-core.js';
import { respondAtPins, scanOutShape } from '../../compaction/stitched-core.js';
import type { Traffic } from '../../compaction/traffic.js';
import { cubesFromRows, valueRow } from '../../patterns/cube-set.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { Replayable } from '../encode/replay.js';
import { appliedVectors } from '../encode/replay.js';

export interface SignedCore extends EncodedCore {
  /** `undefined` when the core's responses are not known, so that the image only applies its vectors. */
  check: SignatureCheck | undefined;
}

/** What a core applies, in order. */
export const passesOf = (encoded: EncodedCore): Replayable[] => [...encoded.tests.prelude, encoded];

export function stitchedCore({ geometry, tests, stitching }: EncodedCore): StitchedCore {
  return { geometry, design: tests.core.patterns.design, stitching };
}

export function goodResponses(encoded: EncodedCore, respond: Responder): Responses {
  const passes = passesOf(encoded).map(appliedVectors);
  const rows = passes.flatMap((pass) => Array.from({ length: pass.vectors }, (_, vector) => valueRow(pass, vector)));
  return respondAtPins(respond, cubesFromRows(rows, passes[0].cells), stitchedCore(encoded));
}

export function trafficOf(encoded: EncodedCore): Traffic {
  return (port) => {
    for (const { format, payload } of passesOf(encoded)) format.decode(new PayloadReader(payload), port);
  };
}

export function sign(encodings: EncodedCore[]): SignedCore[] {
  const good = encodings.map((encoded) => {
    const { responses } = encoded.tests.core;
    return 'respond' in responses ? goodResponses(encoded, responses.respond) : undefined;
  });
  // Cores share their routines, so they share their compactor.
  const compactor = chooseCompactor(good.some((responses) => responses && countUnknowns(responses) > 0));
  const checkOf = (encoded: EncodedCore, responses: Responses | undefined): SignatureCheck | undefined => {
    const known = encoded.tests.core.responses;
    if (known.source === 'none') return undefined;
    const traffic = trafficOf(encoded);
    const shape = scanOutShape(stitchedCore(encoded));
    if (known.source === 'chip') return knownSignatureCheck(traffic, shape, known.signature);
    return compactor.plan({ traffic, shape, responses: responses as Responses });
  };
  return encodings.map((encoded, core) => ({ ...encoded, check: checkOf(encoded, good[core]) }));
}
