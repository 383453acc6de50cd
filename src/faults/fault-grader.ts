/** Simulates many faults on many vectors. One grader serves any number of calls, one at a time. */
import { lowestOne } from '../base/bits.js';
import type { CubeSet } from '../patterns/cube-set.js';
import { LANES } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { FaultSimulator } from './fault-simulator.js';
import type { FaultRows, FaultTable } from './fault-table.js';
import type { ReportProgress } from './grade.js';

export type GradedModel = Pick<ScanModel, 'circuit' | 'graph' | 'origin' | 'captured' | 'outputs' | 'cells'>;

/** By place in the rows that were asked for. */
export interface Detections {
  /** How many vectors detect the fault, up to `enough`. */
  counts: Int32Array;
  /** The first vector that does, or -1. */
  first: Int32Array;
}

export class FaultGrader {
  private readonly simulator: FaultSimulator;

  constructor(model: GradedModel, faults: FaultTable) {
    this.simulator = new FaultSimulator(model as ScanModel, faults);
  }

  /** A fault is simulated until `enough` vectors have detected it. */
  async detections(rows: FaultRows, vectors: CubeSet, enough: number, progress?: ReportProgress): Promise<Detections> {
    const { simulator } = this;
    const { nodes } = simulator.faults;
    const counts = new Int32Array(rows.length);
    const first = new Int32Array(rows.length).fill(-1);
    let left = rows.map((_, place) => place).sort((a, b) => nodes[rows[b]] - nodes[rows[a]]);
    for (let start = 0; start < vectors.vectors && left.length > 0; start += LANES) {
      await progress?.(start / vectors.vectors);
      simulator.load(vectors, start);
      left = left.filter((place) => {
        let lanes = simulator.detect(rows[place]);
        if (lanes !== 0 && first[place] < 0) first[place] = start + lowestOne(lanes);
        for (; lanes !== 0 && counts[place] < enough; lanes &= lanes - 1) counts[place]++;
        return counts[place] < enough;
      });
    }
    return { counts, first };
  }

  async close(): Promise<void> {}
}
