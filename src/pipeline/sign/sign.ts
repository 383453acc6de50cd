/** What a core's test applies and what a good chip answers, from which its signature is worked out. */

import { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { CompactionJob, SignatureCheck } from '../../compaction/compactor.js';
import type { Responder } from '../../compaction/responders.js';
import type { Responses } from '../../compaction/scan-out.js';
import type { StitchedCore } from '../../compaction/stitched-core.js';
import { respondAtPins, scanOutShape } from '../../compaction/stitched-core.js';
import type { Traffic } from '../../compaction/traffic.js';
import { type CubeSet, cubesFromRows, valueRow } from '../../patterns/cube-set.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { Replayable } from '../encode/replay.js';
import { appliedVectors } from '../encode/replay.js';
import type { NetlistSource } from '../load/responses.js';
import type { NetlistJob } from './graded-check.js';

export interface SignedCore extends EncodedCore {
  /** `undefined` when the core's responses are not known, so that the image only applies its vectors. */
  check: SignatureCheck | undefined;
  /** What was given up in choosing the compactor. All cores have the same. */
  choiceNotes?: string[];
}

/** The passes that the core's decoder makes, in order. With a tester their payloads are streamed. */
export const storedPasses = (encoded: EncodedCore): EncodedCore[] =>
  encoded.tests.topUp ? [encoded.tests.topUp, encoded] : [encoded];

/** What a core applies, in order. */
export const passesOf = (encoded: EncodedCore): Replayable[] => [...encoded.tests.prelude, ...storedPasses(encoded)];

export function stitchedCore({ geometry, tests, stitching }: EncodedCore): StitchedCore {
  const { port, patterns } = tests.core;
  return { geometry: { ...port, ...geometry }, design: patterns.design, stitching };
}

/** What the cells hold at each capture of the core's test. */
export function allVectors(encoded: EncodedCore): CubeSet {
  const passes = passesOf(encoded).map(appliedVectors);
  const rows = passes.flatMap((pass) => Array.from({ length: pass.vectors }, (_, vector) => valueRow(pass, vector)));
  return cubesFromRows(rows, passes[0].cells);
}

export function goodResponses(encoded: EncodedCore, respond: Responder): Responses {
  return respondAtPins(respond, allVectors(encoded), stitchedCore(encoded));
}

export function trafficOf(encoded: EncodedCore): Traffic {
  return (port) => {
    for (const { format, payload } of passesOf(encoded)) format.decode(new PayloadReader(payload), port);
  };
}

export function jobFor(encoded: EncodedCore, responses: Responses): CompactionJob {
  return { traffic: trafficOf(encoded), shape: scanOutShape(stitchedCore(encoded)), responses };
}

export function netlistJob(encoded: EncodedCore, netlist: NetlistSource): NetlistJob {
  const vectors = allVectors(encoded);
  const responses = respondAtPins(netlist.respond, vectors, stitchedCore(encoded));
  const hasChains = Boolean(netlist.shift?.chains.length);
  return { ...jobFor(encoded, responses), netlist, vectors, stitching: encoded.stitching, hasChains };
}
