/** Plans a core's check with its faults in view, so that the compactor hides none that it could show. */

import type { GradedTest } from '../../atpg/relax/top-up.js';
import { type OnProgress, stageProgress } from '../../base/progress.js';
import type { CompactionJob, Compactor, SignatureCheck, StreamErrors } from '../../compaction/compactor.js';
import { playTraffic } from '../../compaction/traffic.js';
import { positionOf, type UnloadMap, UnloadMapper } from '../../compaction/unload-map.js';
import { type FaultErrors, listErrors } from '../../faults/fault-errors.js';
import { lostFaults } from '../../faults/fault-table.js';
import { gradeVerdict } from '../../faults/grade-verdict.js';
import { UNSAMPLED } from '../../faults/verdict-view.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Stitching } from '../../soc/stitching.js';
import type { NetlistSource } from '../load/responses.js';

export interface NetlistJob extends CompactionJob {
  netlist: NetlistSource;
  /** What the cells hold at each capture of the traffic. */
  vectors: CubeSet;
  stitching: Stitching | undefined;
}

export interface GradedCheck {
  check: SignatureCheck;
  grade(): Promise<GradedTest>;
}

function mapUnloads({ traffic, shape, responses, stitching }: NetlistJob): UnloadMap {
  const mapper = new UnloadMapper({ shape, outputs: responses.outputs.cells, order: stitching?.order });
  playTraffic(traffic, shape, mapper);
  return mapper.finish();
}

function inStream(map: UnloadMap, { wrong, unknown }: FaultErrors): StreamErrors {
  const positions = (bits: number[]): number[] =>
    bits
      .map((bit) => positionOf(map, Math.floor(bit / map.points), bit % map.points))
      .filter((position) => position !== UNSAMPLED)
      .sort((a, b) => a - b);
  return { wrong: positions(wrong), unknown: positions(unknown) };
}

export async function planForFaults(
  compactor: Compactor,
  job: NetlistJob,
  onProgress?: OnProgress,
): Promise<GradedCheck> {
  const { vectors, netlist } = job;
  const { model, faults } = netlist;
  const map = mapUnloads(job);
  const progress = stageProgress('finding the faults that the compactor hides', { onProgress });
  const gradeWith = async ({ control }: SignatureCheck): Promise<GradedTest> => {
    const view = compactor.view(map, control);
    return { vectors, view, grading: await gradeVerdict(model, faults, vectors, view, progress) };
  };
  const first = compactor.plan(job);
  const graded = await gradeWith(first);
  const hidden = lostFaults(graded.grading.atCells, graded.grading.atVerdict);
  if (hidden.length === 0) return { check: first, grade: async () => graded };
  const errors = await listErrors(model, faults, hidden, vectors, progress);
  const check = compactor.plan({ ...job, mustShow: errors.map((bits) => inStream(map, bits)) });
  return { check, grade: () => gradeWith(check) };
}
