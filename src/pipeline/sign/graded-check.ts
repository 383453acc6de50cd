/** Plans a core's check with its faults in view, so that the compactor hides none that it could show. */

import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { type OnProgress, stageProgress } from '../../base/progress.js';
import type { CompactionJob, Compactor, SignatureCheck, StreamErrors } from '../../compaction/compactor.js';
import { playTraffic } from '../../compaction/traffic.js';
import { positionOf, type UnloadMap, UnloadMapper } from '../../compaction/unload-map.js';
import { type FaultErrors, listErrors } from '../../faults/fault-errors.js';
import { FaultStatus, lostFaults, rowsWithStatus } from '../../faults/fault-table.js';
import { grade, type ReportProgress } from '../../faults/grade.js';
import { gradeVerdict } from '../../faults/grade-verdict.js';
import { UNSAMPLED } from '../../faults/verdict-view.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Stitching } from '../../soc/stitching.js';
import type { NetlistSource } from '../load/responses.js';

/** Each takes about a kilobyte. */
const MAX_LISTED_FAULTS = 2 ** 19;

export interface NetlistJob extends CompactionJob {
  netlist: NetlistSource;
  /** What the cells hold at each capture of the traffic. */
  vectors: CubeSet;
  stitching: Stitching | undefined;
  /** For a compactor with selects, by vector: cells that it must observe. */
  observedCells?: number[][];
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

async function firstErrors(job: NetlistJob, map: UnloadMap, progress: ReportProgress): Promise<StreamErrors[]> {
  const { model, faults } = job.netlist;
  if (faults.size > MAX_LISTED_FAULTS) {
    throw new ScanpackError(
      'limit-exceeded',
      `this compactor is planned for at most ${grouped(MAX_LISTED_FAULTS)} faults`,
    );
  }
  const shown = rowsWithStatus(await grade(model, faults, job.vectors, progress), FaultStatus.detected);
  const errors = await listErrors(model, faults, shown, job.vectors, progress, 'first');
  return errors.map((bits) => inStream(map, bits));
}

async function whereFaultsShow(
  compactor: Compactor,
  job: NetlistJob,
  map: UnloadMap,
  progress: ReportProgress,
): Promise<Pick<CompactionJob, 'faults' | 'observed'>> {
  if (job.observedCells) {
    const positions = job.observedCells.flatMap((cells, vector) => cells.map((cell) => positionOf(map, vector, cell)));
    return { observed: positions.filter((position) => position !== UNSAMPLED) };
  }
  return compactor.takesAllFaults ? { faults: await firstErrors(job, map, progress) } : {};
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
  const told = { ...job, ...(await whereFaultsShow(compactor, job, map, progress)) };
  const first = compactor.plan(told);
  const graded = await gradeWith(first);
  const hidden = lostFaults(graded.grading.atCells, graded.grading.atVerdict);
  if (hidden.length === 0) return { check: first, grade: async () => graded };
  const errors = await listErrors(model, faults, hidden, vectors, progress);
  const check = compactor.plan({ ...told, mustShow: errors.map((bits) => inStream(map, bits)) });
  return { check, grade: () => gradeWith(check) };
}
