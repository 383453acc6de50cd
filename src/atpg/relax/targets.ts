/** Which of the given vectors detect each fault. */
import { lowestOne } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { type DropsFault, findUndetected, type ReportProgress } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { NOWHERE, type TargetFault } from './cube-plan.js';

const SOURCES = 4;
/** A fault that this many vectors detect is simulated no further. */
const DETECTION_LIMIT = 32;

/** `findUndetected` for targets. */
export async function findUndetectedTargets(
  simulator: FaultSimulator,
  targets: readonly TargetFault[],
  vectors: CubeSet,
  progress: ReportProgress,
  drops?: DropsFault<TargetFault>,
): Promise<TargetFault[]> {
  const faults = new Int32Array(targets.length);
  const places = new Int32Array(simulator.faults.size);
  targets.forEach(({ fault }, place) => {
    faults[place] = fault;
    places[fault] = place;
  });
  const targetOf = (fault: number): TargetFault => targets[places[fault]];
  const dropsRow: DropsFault<number> | undefined =
    drops && ((fault, lanes, first) => drops(targetOf(fault), lanes, first));
  const undetected = await findUndetected(simulator, faults, vectors, progress, dropsRow);
  return Array.from(undetected, targetOf);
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
  await findUndetectedTargets(simulator, targets, vectors, progress, (target, lanes, first) => {
    for (let left = lanes; left !== 0; left &= left - 1) {
      const slot = target.detections < SOURCES ? target.detections : random.below(target.detections + 1);
      if (slot < SOURCES) target.sources[slot] = first + lowestOne(left);
      target.detections++;
    }
    return target.detections >= DETECTION_LIMIT;
  });
  return targets;
}
