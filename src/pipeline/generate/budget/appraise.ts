/** What an image of some generated tests would take and miss, so that it can be held to a budget. */
import type { OnProgress } from '../../../base/progress.js';
import { lostFaults } from '../../../faults/fault-table.js';
import { overflows, place } from '../../../image/link.js';
import { withoutLimits } from '../../../soc/resolve-soc.js';
import type { Soc } from '../../../soc/soc.js';
import type { GeneratedCore } from '../../encode/encode.js';
import type { EncodedCore } from '../../encode/encode-core.js';
import { withinPower } from '../../encode/power.js';
import { sizeRing } from '../../link/fit-ring.js';
import { linkCores } from '../../link/link.js';
import { payloadBitsOf, programFor } from '../../link/program.js';
import type { NetlistSource } from '../../load/responses.js';
import type { Budget } from '../../plan/budget.js';
import { runImage } from '../../run/run-image.js';
import { sign } from '../../sign/choose-compactor.js';
import { planForFaults } from '../../sign/graded-check.js';
import { netlistJob, type SignedCore } from '../../sign/sign.js';
import { signGraded } from '../../sign/top-up-pass.js';
import { gradeGiven } from '../grade-given.js';
import { countLostInShift } from '../keep-shift.js';
import { leadingVectors } from '../test-set.js';

export interface Appraisal extends Required<Budget> {
  generated: GeneratedCore[];
  signed: SignedCore[];
  /** It keeps to the limits on memory and power. */
  fits: boolean;
  /** Faults that the cores' patterns detect, and the verdict may not. */
  lost: number;
  payloadBits: number;
  /** In ROM, and from the tester. */
  storedBytes: number;
}

export const vectorsOf = ({ tests, vectors }: SignedCore): number => leadingVectors(tests) + vectors;

/** However much memory the image takes. */
export async function timeImage(cores: SignedCore[], given: Soc): Promise<number> {
  const soc = withoutLimits(given);
  const stream = soc.tester && (await sizeRing(cores, soc, soc.tester));
  const { cycles } = stream ? await stream.trials.send(stream.feed) : (await runImage(linkCores(cores, soc))).verdict;
  return cycles / (soc.cpuMhz * 1e6);
}

/** `signed` is `encoded` with its check, and with any vectors that its compactor has added. */
async function countLost(encoded: EncodedCore, signed: SignedCore, soc: Soc, onProgress?: OnProgress): Promise<number> {
  const { responses, patterns } = signed.tests.core;
  const netlist = responses as NetlistSource;
  if (!signed.check) return 0;
  const { compactor } = signed.check;
  const { grading } = compactor.toleratesUnknowns
    ? (await signGraded(encoded, compactor, soc, onProgress)).test
    : await (await planForFaults(compactor, netlistJob(signed, netlist), onProgress)).grade();
  const given = await gradeGiven(netlist, patterns.cubes, { onProgress });
  return lostFaults(given, grading.atVerdict).length + countLostInShift(netlist, signed);
}

/** Its `seconds` are 0 unless `isTimed`. */
export async function appraise(
  generated: GeneratedCore[],
  soc: Soc,
  isTimed: boolean,
  onProgress?: OnProgress,
): Promise<Appraisal> {
  const encodings = generated.map(({ encoded }) => encoded);
  const signed = await sign(encodings, soc, onProgress);
  const placement = place(programFor(signed, soc));
  const payloadBits = signed.reduce((sum, core) => sum + payloadBitsOf(core), 0);
  let lost = 0;
  for (const [core, encoded] of encodings.entries()) lost += await countLost(encoded, signed[core], soc, onProgress);
  return {
    generated,
    signed,
    fits: overflows(placement).length === 0 && encodings.every(withinPower),
    lost,
    payloadBits,
    storedBytes: placement.codeBytes + payloadBits / 8,
    vectors: signed.reduce((sum, core) => sum + vectorsOf(core), 0),
    seconds: isTimed ? await timeImage(signed, soc) : 0,
  };
}
