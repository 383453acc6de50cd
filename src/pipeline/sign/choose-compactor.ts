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
import { overflows, place } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { programFor } from '../link/program.js';
import { goodResponses, jobFor, type SignedCore, stitchedCore, storedPasses, trafficOf } from './sign.js';
import { signGraded } from './top-up-pass.js';

interface Signing {
  signed: SignedCore;
  /** Only with a netlist, and a compactor that can hide faults. */
  missed?: number;
}

function candidatesFor(encodings: EncodedCore[], unknowns: number): Compactor[] {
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

/** The faults that are hidden, or without a netlist the whole percents of the known bits that are. */
function lossOf({ signed: { check }, missed }: Signing): number {
  return missed ?? Math.floor(100 * (1 - (check?.observability ?? 1)));
}

/** Compared in order: bytes that do not fit, the loss, and bytes stored. */
function scoreOf(signings: Signing[], soc: Soc): number[] {
  const cores = signings.map(({ signed }) => signed);
  const placement = place(programFor(cores, soc));
  const streamed = soc.tester ? cores.flatMap(storedPasses) : [];
  return [
    overflows(placement).reduce((sum, { needed, room }) => sum + needed - room, 0),
    signings.reduce((sum, signing) => sum + lossOf(signing), 0),
    streamed.reduce((sum, { payload }) => sum + payload.byteLength, placement.romBytes),
  ];
}

const isBetter = (a: number[], b: number[]): boolean => (a.map((part, at) => part - b[at]).find(Boolean) ?? 0) < 0;

/** What no plan of the compactor can beat: its code alone. */
function boundOf(signings: Signing[], compactor: Compactor, soc: Soc): number[] {
  const bare = signings.map(({ signed: { check, tests, ...encoded } }) => ({
    signed: {
      ...encoded,
      tests: { ...tests, topUp: undefined },
      check: check && { ...check, compactor, control: new Uint32Array(0), observability: 1 },
    },
  }));
  return scoreOf(bare, soc);
}

export async function sign(encodings: EncodedCore[], soc: Soc, onProgress?: OnProgress): Promise<SignedCore[]> {
  const good = encodings.map((encoded) => {
    const { responses } = encoded.tests.core;
    return 'respond' in responses ? goodResponses(encoded, responses.respond) : undefined;
  });
  const unknowns = good.reduce((sum, responses) => sum + (responses ? countUnknowns(responses) : 0), 0);
  let best: Signing[] | undefined;
  let refusal: unknown;
  for (const compactor of candidatesFor(encodings, unknowns)) {
    if (best && !isBetter(boundOf(best, compactor, soc), scoreOf(best, soc))) continue;
    try {
      const signings: Signing[] = [];
      for (const [core, encoded] of encodings.entries()) {
        signings.push(await signCore(encoded, good[core], compactor, soc, onProgress));
      }
      if (!best || isBetter(scoreOf(signings, soc), scoreOf(best, soc))) best = signings;
    } catch (error) {
      if (!(error instanceof ScanpackError && ['unsupported', 'limit-exceeded'].includes(error.code))) throw error;
      refusal ??= error;
    }
  }
  if (!best) throw refusal;
  return best.map(({ signed }) => signed);
}
