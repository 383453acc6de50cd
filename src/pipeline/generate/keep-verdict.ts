/** For a core with unknown responses: holds a generated test to what the signature of the unrelaxed image detects. */

import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { NoCheckError } from '../../compaction/compactor.js';
import { listFaults } from '../../faults/fault-names.js';
import { lostFaults } from '../../faults/fault-table.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Soc } from '../../soc/soc.js';
import type { GeneratedCore } from '../encode/encode.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { payloadBitsOf } from '../link/program.js';
import type { NetlistSource } from '../load/responses.js';
import { sign } from '../sign/choose-compactor.js';
import { signGraded } from '../sign/top-up-pass.js';

export interface Generation {
  netlist: NetlistSource;
  /** With its pseudo-random vectors. */
  relaxed: EncodedCore;
  soc: Soc;
  /** Encodes other cubes with the same recipe, without pseudo-random vectors. */
  encodeCubes(cubes: CubeSet): Promise<EncodedCore>;
}

interface Trial {
  encoded: EncodedCore;
  payloadBits: number;
  test: GradedTest;
}

/** As an image of this core alone. `undefined` if the responses leave the compactor nothing to check. */
async function tryEncoding(encoded: EncodedCore, soc: Soc, onProgress?: OnProgress): Promise<Trial | undefined> {
  try {
    const [{ check }] = await sign([encoded], soc, onProgress);
    if (!check) return undefined;
    const graded = await signGraded(encoded, check.compactor, soc, onProgress);
    return { encoded, test: graded.test, payloadBits: payloadBitsOf(graded.signed) };
  } catch (error) {
    if (error instanceof NoCheckError) return undefined;
    throw error;
  }
}

export async function keepVerdict(
  { netlist, relaxed, soc, encodeCubes }: Generation,
  onProgress?: OnProgress,
): Promise<GeneratedCore> {
  const { core, prelude } = relaxed.tests;
  const whole = await encodeCubes(core.patterns.cubes).catch((error) => {
    if (error instanceof ScanpackError) return undefined;
    throw error;
  });
  const plain = whole && (await tryEncoding(whole, soc, onProgress));
  // Where there can be no unrelaxed image, it has no faults to keep.
  if (!plain) return { encoded: relaxed, notes: [] };
  const heldToPlain = (encoded: EncodedCore): Promise<Trial | undefined> =>
    tryEncoding({ ...encoded, tests: { ...encoded.tests, prelude, unrelaxed: plain.test } }, soc, onProgress);
  const fewer = await heldToPlain(relaxed);
  const all = prelude.length > 0 ? await heldToPlain(plain.encoded) : plain;

  const lostBy = ({ test }: Trial): number => lostFaults(plain.test.grading.atVerdict, test.grading.atVerdict).length;
  const [best] = [fewer, all]
    .filter((trial) => trial !== undefined)
    .sort((a, b) => lostBy(a) - lostBy(b) || a.payloadBits - b.payloadBits);
  if (!best) throw new NoCheckError();
  const notes: string[] = [];
  if (best === all && core.plan.input.patterns !== undefined) {
    const reason =
      !fewer || lostBy(fewer) > lostBy(best)
        ? 'unknown bits would hide faults from fewer of them'
        : 'fewer of them take no less room once their unknown bits are canceled';
    notes.push(`all bits of the given patterns are stored, since ${reason}`);
  }
  const lost = lostFaults(plain.test.grading.atVerdict, best.test.grading.atVerdict);
  if (lost.length > 0) {
    notes.push(
      `the signature may miss ${counted(lost.length, 'fault')} that it detects without --relax and --random: ${listFaults(netlist.model, netlist.faults, lost)}`,
    );
  }
  return { encoded: best.encoded, notes };
}
