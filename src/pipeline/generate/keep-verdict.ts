/** For a core with unknown responses: holds a generated test to what the signature of the unrelaxed image detects. */

import { type GradedTest, topUp } from '../../atpg/relax/top-up.js';
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { type OnProgress, stageProgress } from '../../base/progress.js';
import { NoCheckError } from '../../compaction/compactor.js';
import { listFaults } from '../../faults/fault-names.js';
import { type FaultRows, lostFaults } from '../../faults/fault-table.js';
import { grade } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { GeneratedCore } from '../encode/encode.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { payloadBitsOf } from '../link/program.js';
import type { NetlistSource } from '../load/responses.js';
import { allVectors, signAlone } from '../sign/sign.js';
import { gradeGiven } from './grade-given.js';

export interface Generation {
  netlist: NetlistSource;
  /** With its pseudo-random vectors. */
  relaxed: EncodedCore;
  /** Encodes other cubes with the same recipe, without pseudo-random vectors. */
  encodeCubes(cubes: CubeSet): Promise<EncodedCore>;
}

interface Trial extends Pick<GradedTest, 'grading'> {
  encoded: EncodedCore;
  payloadBits: number;
  /** Absent if the responses leave the compactor nothing to check. */
  test?: GradedTest;
}

async function tryEncoding(encoded: EncodedCore, netlist: NetlistSource): Promise<Trial> {
  try {
    const signed = await signAlone(encoded, netlist);
    const test = await signed.grade();
    return { encoded, test, grading: test.grading, payloadBits: payloadBitsOf({ ...encoded, check: signed.check }) };
  } catch (error) {
    if (!(error instanceof NoCheckError)) throw error;
    const atCells = await grade(netlist.model, netlist.faults, allVectors(encoded));
    const grading = { atCells, atVerdict: netlist.faults, isAliasingChecked: true };
    return { encoded, grading, payloadBits: Number.POSITIVE_INFINITY };
  }
}

export async function keepVerdict(
  { netlist, relaxed, encodeCubes }: Generation,
  onProgress?: OnProgress,
): Promise<GeneratedCore> {
  const { core, cubes, prelude } = relaxed.tests;
  const progress = stageProgress('keeping the faults that unknown bits would hide', { onProgress });
  const unrelaxed = await encodeCubes(core.patterns.cubes).catch((error) => {
    if (error instanceof ScanpackError) return undefined;
    throw error;
  });
  const plain = unrelaxed && (await tryEncoding(unrelaxed, netlist));
  // Where there can be no unrelaxed image, it has no faults to keep.
  if (!plain?.test) return { encoded: relaxed, notes: [] };
  const given = await gradeGiven(netlist, core.patterns.cubes, { onProgress });
  const afterPrelude = (encoded: EncodedCore): Promise<Trial> =>
    tryEncoding({ ...encoded, tests: { ...encoded.tests, prelude } }, netlist);
  const tryCubes = async (set: CubeSet): Promise<Trial> =>
    afterPrelude(set.vectors === cubes.vectors ? relaxed : await encodeCubes(set));
  const topped = await topUp({ model: netlist.model, given, unrelaxed: plain.test, cubes, tryCubes, progress });

  const lostBy = ({ grading }: Trial): FaultRows => lostFaults(plain.grading.atVerdict, grading.atVerdict);
  const whole = prelude.length > 0 ? await afterPrelude(plain.encoded) : plain;
  const [best] = [topped, whole]
    .filter(({ grading }) => lostFaults(given, grading.atCells).length === 0)
    .sort((a, b) => lostBy(a).length - lostBy(b).length || a.payloadBits - b.payloadBits);
  const lost = lostBy(best);
  const notes: string[] = [];
  if (best === whole) {
    const reason =
      lostBy(topped).length > lost.length
        ? 'unknown bits would hide faults from fewer of them'
        : 'fewer of them take no less room once their unknown bits are canceled';
    notes.push(`all bits of the given patterns are stored, since ${reason}`);
  }
  if (lost.length > 0) {
    notes.push(
      `the signature may miss ${counted(lost.length, 'fault')} that it detects without --relax and --random: ${listFaults(netlist.model, given, lost)}`,
    );
  }
  return { encoded: best.encoded, notes };
}
