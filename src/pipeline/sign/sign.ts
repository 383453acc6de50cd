/** The sign stage: works out what a good chip's signature is for each payload. */

import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { CompactionJob, Compactor, SignatureCheck } from '../../compaction/compactor.js';
import { knownSignatureCheck } from '../../compaction/misr/index.js';
import { chooseCompactor } from '../../compaction/registry.js';
import type { Responder } from '../../compaction/responders.js';
import type { Responses } from '../../compaction/scan-out.js';
import { countUnknowns } from '../../compaction/scan-out.js';
import type { StitchedCore } from '../../compaction/stitched-core.js';
import { respondAtPins, scanOutShape } from '../../compaction/stitched-core.js';
import type { Traffic } from '../../compaction/traffic.js';
import { type CubeSet, cubesFromRows, valueRow } from '../../patterns/cube-set.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { Replayable } from '../encode/replay.js';
import { appliedVectors } from '../encode/replay.js';
import type { NetlistSource } from '../load/responses.js';
import { type GradedCheck, type NetlistJob, planForFaults } from './graded-check.js';

export interface SignedCore extends EncodedCore {
  /** `undefined` when the core's responses are not known, so that the image only applies its vectors. */
  check: SignatureCheck | undefined;
}

/** What a core applies, in order. */
export const passesOf = (encoded: EncodedCore): Replayable[] => [...encoded.tests.prelude, encoded];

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

function jobFor(encoded: EncodedCore, responses: Responses): CompactionJob {
  return { traffic: trafficOf(encoded), shape: scanOutShape(stitchedCore(encoded)), responses };
}

function netlistJob(encoded: EncodedCore, responses: Responses, netlist: NetlistSource): NetlistJob {
  return { ...jobFor(encoded, responses), netlist, vectors: allVectors(encoded), stitching: encoded.stitching };
}

function compactorFor({ tests }: EncodedCore, good: (Responses | undefined)[]): Compactor {
  const unknowns = good.reduce((sum, responses) => sum + (responses ? countUnknowns(responses) : 0), 0);
  const { compactor = chooseCompactor(unknowns > 0) } = tests.core.plan;
  if (compactor.toleratesUnknowns || unknowns === 0) return compactor;
  const cause = `the responses have ${counted(unknowns, 'unknown bit')}, and ${compactor.name} takes none`;
  throw new ScanpackError('unsupported', `${cause}\n  leave --compactor out, or bound their sources`);
}

/** The check that an image of this core alone would get. */
export function signAlone(encoded: EncodedCore, netlist: NetlistSource): Promise<GradedCheck> {
  const responses = goodResponses(encoded, netlist.respond);
  return planForFaults(compactorFor(encoded, [responses]), netlistJob(encoded, responses, netlist));
}

export async function sign(encodings: EncodedCore[], onProgress?: OnProgress): Promise<SignedCore[]> {
  const good = encodings.map((encoded) => {
    const { responses } = encoded.tests.core;
    return 'respond' in responses ? goodResponses(encoded, responses.respond) : undefined;
  });
  // Cores share their routines, so they share their compactor.
  const compactor = compactorFor(encodings[0], good);
  const checkOf = async (encoded: EncodedCore, responses: Responses): Promise<SignatureCheck | undefined> => {
    const known = encoded.tests.core.responses;
    if (known.source === 'none') return undefined;
    if (known.source === 'chip') {
      return knownSignatureCheck(trafficOf(encoded), scanOutShape(stitchedCore(encoded)), known.signature);
    }
    // Only a compactor that sets unknown bits aside has a choice of what it checks.
    if (known.source !== 'netlist' || !compactor.toleratesUnknowns) return compactor.plan(jobFor(encoded, responses));
    return (await planForFaults(compactor, netlistJob(encoded, responses, known), onProgress)).check;
  };
  const signed: SignedCore[] = [];
  for (const [core, encoded] of encodings.entries()) {
    signed.push({ ...encoded, check: await checkOf(encoded, good[core] as Responses) });
  }
  return signed;
}
