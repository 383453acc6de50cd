/** The sign stage: chooses the compactor, which all cores share since they share their routines, and signs each core. */
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import type { Compactor } from '../../compaction/compactor.js';
import { knownSignatureCheck, misr } from '../../compaction/misr/index.js';
import { runsOn } from '../../compaction/port-filter.js';
import { COMPACTORS } from '../../compaction/registry.js';
import { countUnknowns, type Responses } from '../../compaction/scan-out.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import type { Soc } from '../../soc/soc.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { type Candidate, candidateOf, compareCandidates, mayBeat, tradeNotes } from './candidates.js';
import { goodResponses, jobFor, type SignedCore, stitchedCore, trafficOf } from './sign.js';
import { type GradedCore, signGraded } from './top-up-pass.js';

/** Graded only with a netlist, and a compactor that can hide faults. */
type Signing = GradedCore | { signed: SignedCore };

/** There are several only if every core that is checked has a netlist. */
function compactorsFor(encodings: EncodedCore[], unknowns: number): Compactor[] {
  const cores = encodings.map(({ tests }) => tests.core).filter(({ responses }) => responses.source !== 'none');
  const asked = cores[0]?.plan.compactor;
  if (asked && !asked.toleratesUnknowns && unknowns > 0) {
    const cause = `the responses have ${counted(unknowns, 'unknown bit')}, and ${asked.name} takes none`;
    throw new ScanpackError('unsupported', `${cause}\n  leave --compactor out, or bound their sources`);
  }
  if (asked || unknowns === 0) return [asked ?? misr];
  const suits = (compactor: Compactor): boolean =>
    cores.every(
      ({ port, responses }) => runsOn(compactor, port) && (responses.source === 'netlist' || !compactor.takesAllFaults),
    );
  return COMPACTORS.filter((compactor) => compactor.toleratesUnknowns && suits(compactor));
}

async function signCore(
  encoded: EncodedCore,
  good: Responses | undefined,
  compactor: Compactor,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<Signing> {
  const { responses } = encoded.tests.core;
  if (responses.source === 'netlist' && compactor.toleratesUnknowns) {
    return signGraded(encoded, compactor, soc, onProgress);
  }
  const check =
    responses.source === 'chip'
      ? knownSignatureCheck(trafficOf(encoded), scanOutShape(stitchedCore(encoded)), responses.signature)
      : good && compactor.plan(jobFor(encoded, good));
  return { signed: { ...encoded, check } };
}

export async function sign(encodings: EncodedCore[], soc: Soc, onProgress?: OnProgress): Promise<SignedCore[]> {
  const good = encodings.map((encoded) => {
    const { responses } = encoded.tests.core;
    return 'respond' in responses ? goodResponses(encoded, responses.respond) : undefined;
  });
  const unknowns = good.reduce((sum, responses) => sum + (responses ? countUnknowns(responses) : 0), 0);
  const signAll = async (compactor: Compactor): Promise<Signing[]> => {
    const signings: Signing[] = [];
    for (const [core, encoded] of encodings.entries()) {
      signings.push(await signCore(encoded, good[core], compactor, soc, onProgress));
    }
    return signings;
  };
  const compactors = compactorsFor(encodings, unknowns);
  if (compactors.length === 1) return (await signAll(compactors[0])).map(({ signed }) => signed);

  const ranked: Candidate[] = [];
  let refusal: unknown;
  for (const compactor of compactors) {
    if (ranked.length > 0 && !mayBeat(ranked[0], compactor, soc)) continue;
    try {
      const signings = await signAll(compactor);
      const [cores, graded] = [signings.map(({ signed }) => signed), signings.filter((each) => 'test' in each)];
      ranked.push(candidateOf(compactor, cores, graded, soc));
      ranked.sort(compareCandidates);
    } catch (error) {
      if (!(error instanceof ScanpackError && ['unsupported', 'limit-exceeded'].includes(error.code))) throw error;
      refusal ??= error;
    }
  }
  if (ranked.length === 0) throw refusal;
  const choiceNotes = tradeNotes(ranked);
  return ranked[0].cores.map((core) => ({ ...core, choiceNotes }));
}
