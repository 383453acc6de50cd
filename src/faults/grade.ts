/** Stuck-at coverage of a set of vectors. */
import type { CubeSet } from '../patterns/cube-set.js';
import { LANES } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { FaultSimulator } from './fault-simulator.js';
import { collapseFaults, type Fault } from './faults.js';

/** Takes the share of the work that is done. Awaiting it lets an interrupt through. */
export type ReportProgress = (done: number) => Promise<void>;

export interface Grade {
  /** The circuit's collapsed faults, the untestable ones included. The same for every set of vectors. */
  faults: Fault[];
  /** Those of `faults` that the vectors detect however their X bits are filled. */
  detected: Fault[];
  /** `detected` as a share of `faults`. */
  coverage: number;
}

/**
 * The faults that no vector detects. `counts` is asked about each block of 32 vectors that detects a fault, and the
 * fault is simulated further unless it says yes.
 */
export async function findUndetected<F extends Fault>(
  simulator: FaultSimulator,
  faults: readonly F[],
  vectors: CubeSet,
  progress?: ReportProgress,
  counts?: (fault: F, lanes: number, first: number) => boolean,
): Promise<F[]> {
  const left = faults.toSorted((a, b) => b.node - a.node);
  for (let first = 0; first < vectors.vectors && left.length > 0; first += LANES) {
    await progress?.(first / vectors.vectors);
    simulator.load(vectors, first);
    let kept = 0;
    for (const fault of left) {
      const lanes = simulator.detect(fault);
      if (lanes === 0 || (counts && !counts(fault, lanes, first))) left[kept++] = fault;
    }
    left.length = kept;
  }
  return left;
}

/** Several sets are graded as one. */
export async function grade(model: ScanModel, vectors: CubeSet | CubeSet[], progress?: ReportProgress): Promise<Grade> {
  const simulator = new FaultSimulator(model);
  const faults = collapseFaults(model.circuit);
  const sets = [vectors].flat();
  let left = faults;
  for (const [index, set] of sets.entries()) {
    left = await findUndetected(simulator, left, set, progress && ((done) => progress((index + done) / sets.length)));
  }
  const missed = new Set(left);
  const detected = faults.filter((fault) => !missed.has(fault));
  return { faults, detected, coverage: faults.length === 0 ? 1 : detected.length / faults.length };
}
