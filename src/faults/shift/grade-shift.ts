/** Grades the faults that disturb the shift. What a simulation of the capture says of them does not hold. */

import type { CubeSet } from '../../patterns/cube-set.js';
import type { CycleConstants } from '../../patterns/pattern-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { FaultStatus, type FaultTable, faultAt } from '../fault-table.js';
import type { VerdictView } from '../verdict-view.js';
import { findBreaks, type ShiftFault } from './breaks.js';
import { LoadProof } from './load-proof.js';
import { oneWayStretches, oneWayTest } from './one-way.js';
import { Evidence, takeSamples } from './samples.js';
import { canFollow, SequenceProof } from './sequence-proof.js';
import { type Disturbance, type NetlistShift, ShiftLinks } from './shift-links.js';
import { RouteMap, type ShiftTraffic, testerTraffic } from './shift-traffic.js';
import { UnloadProof } from './unload-proof.js';

export class ShiftGrader {
  private readonly links: ShiftLinks;
  private readonly disturbances: Map<number, Disturbance[]>;
  /** It grades this direction of two-way chains, on the vectors that go that way. */
  private readonly isBackward: boolean;

  constructor(
    private readonly model: ScanModel,
    shift: NetlistShift,
    private readonly faults: FaultTable,
  ) {
    this.isBackward = shift.isBackward ?? false;
    this.links = new ShiftLinks(model, shift);
    this.disturbances = this.links.disturbances(faults);
  }

  /** The faults that disturb the shift. */
  get rows(): number[] {
    return [...this.disturbances.keys()];
  }

  /** Those of `rows` that surely change the verdict. Without a `view`, every known bit is compared. */
  findShown(rows: number[], all: CubeSet, allTraffic: ShiftTraffic, wholeView?: VerdictView): Set<number> {
    const { model, links, isBackward } = this;
    const test = { vectors: all, traffic: allTraffic, view: wholeView };
    const { vectors, traffic, view } = oneWayTest(test, oneWayStretches(test, isBackward).flat(), isBackward);
    if (vectors.vectors === 0) return new Set();
    const map = new RouteMap(model, traffic);
    const sampled = takeSamples(model, vectors, traffic, view);
    const unloads = new UnloadProof(links, map, traffic, sampled.samples);
    const loads = new LoadProof(model, links, map, traffic, sampled);
    const isShown = (row: number): boolean => {
      const fault = this.shiftFault(map, row);
      const evidence = new Evidence();
      unloads.gather(fault, evidence);
      if (!evidence.isSure) loads.gather(fault, evidence);
      return evidence.isSure;
    };
    return new Set(rows.filter(isShown));
  }

  /**
   * The same for a signature that keeps every bit, behind the hardware of `insert`, which shifts as `shift` says. This
   * takes far longer for a fault, so it is for those that `findShown` leaves.
   */
  findShownInSequence(rows: number[], all: CubeSet, allTraffic: ShiftTraffic, shift: CycleConstants): number[] {
    const { model, links, isBackward } = this;
    const test = { vectors: all, traffic: allTraffic };
    const longest = oneWayStretches(test, isBackward).reduce((a, b) => (b.length > a.length ? b : a), []);
    const { vectors, traffic } = oneWayTest(test, longest, isBackward);
    if (rows.length === 0 || vectors.vectors === 0 || !canFollow(model, traffic)) return [];
    const map = new RouteMap(model, traffic);
    const proof = new SequenceProof(model, links, map, traffic, vectors, shift);
    return proof.findShown(new Map(rows.map((row) => [row, this.shiftFault(map, row)])));
  }

  /** `graded`, with each fault that disturbs the shift `detected` if it is `shown`, and else `possiblyDetected`. */
  mark(graded: FaultTable, shown: ReadonlySet<number>): FaultTable {
    const status = graded.status.slice();
    for (const row of this.disturbances.keys()) {
      if (status[row] === FaultStatus.untestable) continue;
      status[row] = shown.has(row) ? FaultStatus.detected : FaultStatus.possiblyDetected;
    }
    return { ...graded, status };
  }

  private shiftFault(map: RouteMap, row: number): ShiftFault {
    return { fault: faultAt(this.faults, row), breaks: findBreaks(map, this.disturbances.get(row) ?? []) };
  }
}

/** Corrects a grading of the captures for the shift, as a tester would apply `vectors`. */
export function gradeShift(
  model: ScanModel,
  shift: NetlistShift | undefined,
  graded: FaultTable,
  vectors: CubeSet,
): FaultTable {
  if (!shift?.chains.length) return graded;
  const grader = new ShiftGrader(model, shift, graded);
  return grader.mark(graded, grader.findShown(grader.rows, vectors, testerTraffic(model, shift, vectors)));
}
