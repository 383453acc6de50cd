/** Which of the given vectors detect each fault. */
import { lowestOne } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import type { Fault } from '../../faults/faults.js';
import { findUndetected, type ReportProgress } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { NOWHERE, type TargetFault } from './cube-plan.js';

const SOURCES = 4;
/** A fault that this many vectors detect is simulated no further. */
const PLENTY = 32;

/** `faults` must all be detected by `vectors`. */
export async function findTargets(
  simulator: FaultSimulator,
  faults: readonly Fault[],
  vectors: CubeSet,
  progress: ReportProgress,
): Promise<TargetFault[]> {
  const random = new Random(1);
  const targets = faults.map(
    ({ node, pin, value }): TargetFault => ({
      node,
      pin,
      value,
      sources: [],
      detections: 0,
      tests: [],
      risk: 0,
      cube: NOWHERE,
      placed: undefined,
    }),
  );
  await findUndetected(simulator, targets, vectors, progress, (target, lanes, first) => {
    for (let left = lanes; left !== 0; left &= left - 1) {
      const slot = target.detections < SOURCES ? target.detections : random.below(target.detections + 1);
      if (slot < SOURCES) target.sources[slot] = first + lowestOne(left);
      target.detections++;
    }
    return target.detections >= PLENTY;
  });
  return targets;
}
