/** Which of the given vectors detect each fault. */
import { lowestOne } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { Detections, FaultGrader } from '../../faults/fault-grader.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import type { ReportProgress } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { LANES } from '../../simulation/rails.js';
import { NOWHERE, type TargetFault } from './cube-plan.js';

const SOURCES = 4;
/** A fault that this many vectors detect is simulated no further. */
const DETECTION_LIMIT = 32;

/** For one model. The grader is the faster for many faults at once, and the simulator tells every detecting vector. */
export interface Simulators {
  simulator: FaultSimulator;
  grader: FaultGrader;
}

/** Later nodes first, which is also the fastest order for `FaultSimulator`. */
function fromTheOutputs(targets: readonly TargetFault[], { nodes }: FaultTable): TargetFault[] {
  return targets.toSorted((a, b) => nodes[b.fault] - nodes[a.fault]);
}

export function rowsOf(targets: readonly TargetFault[]): FaultRows {
  return Int32Array.from(targets, ({ fault }) => fault);
}

/** The targets that no vector detects, later nodes first. The vector that `ignoredFor` gives a target does not count. */
export async function findUndetectedTargets(
  grader: FaultGrader,
  targets: readonly TargetFault[],
  vectors: CubeSet,
  progress: ReportProgress,
  ignoredFor?: (target: TargetFault) => number | undefined,
): Promise<TargetFault[]> {
  const { counts, first } = await grader.detections(rowsOf(targets), vectors, ignoredFor ? 2 : 1, progress);
  const undetected = targets.filter(
    (target, place) => counts[place] === 0 || (counts[place] === 1 && first[place] === ignoredFor?.(target)),
  );
  return fromTheOutputs(undetected, grader.faults);
}

/** Those of `rows` that have no detections, later nodes first. */
export function undetectedRows(rows: FaultRows, { counts }: Detections, { nodes }: FaultTable): FaultRows {
  return rows.filter((_, place) => counts[place] === 0).sort((a, b) => nodes[b] - nodes[a]);
}

/** `faults` must all be detected by `vectors`. */
export async function findTargets(
  simulator: FaultSimulator,
  faults: FaultRows,
  vectors: CubeSet,
  progress: ReportProgress,
): Promise<TargetFault[]> {
  const random = new Random(1);
  const targets = Array.from(
    faults,
    (fault): TargetFault => ({
      fault,
      sources: [],
      detections: 0,
      tests: [],
      risk: 0,
      cube: NOWHERE,
      placed: undefined,
    }),
  );
  const isSampled = (target: TargetFault, first: number): boolean => {
    for (let lanes = simulator.detect(target.fault); lanes !== 0; lanes &= lanes - 1) {
      const slot = target.detections < SOURCES ? target.detections : random.below(target.detections + 1);
      if (slot < SOURCES) target.sources[slot] = first + lowestOne(lanes);
      target.detections++;
    }
    return target.detections >= DETECTION_LIMIT;
  };
  let left = fromTheOutputs(targets, simulator.faults);
  for (let first = 0; first < vectors.vectors && left.length > 0; first += LANES) {
    await progress(first / vectors.vectors);
    simulator.load(vectors, first);
    left = left.filter((target) => !isSampled(target, first));
  }
  return targets;
}
