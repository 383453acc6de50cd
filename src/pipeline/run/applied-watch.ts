/** Measures the vectors that reach the chains in a run: their shift power and, with a netlist, their coverage. */

import type { OnProgress } from '../../base/progress.js';
import { type CubeSet, cubesFromRows } from '../../patterns/cube-set.js';
import { PowerMeter, type ShiftPower } from '../../soc/shift-power.js';
import { type Stitching, unstitch } from '../../soc/stitching.js';
import type { ResponseSource } from '../load/responses.js';
import { type Coverage, measureCoverage } from './coverage.js';

export interface WatchedCore {
  chainLengths: readonly number[];
  /** The captures that are due. */
  vectors: number;
  stitching?: Stitching;
  /** The cubes whose faults must all be detected. */
  given: CubeSet;
  responses: ResponseSource;
}

export class AppliedWatch {
  private readonly overall = new PowerMeter();
  private readonly meters: PowerMeter[];
  private readonly rows: Uint32Array[][];
  private readonly due: number;
  private seen = 0;

  constructor(
    private readonly cores: WatchedCore[],
    private readonly onProgress?: OnProgress,
  ) {
    this.meters = cores.map(() => new PowerMeter());
    this.rows = cores.map(() => []);
    this.due = cores.reduce((sum, { vectors }) => sum + vectors, 0);
  }

  add(core: number, cells: Uint32Array): void {
    const { chainLengths, vectors, responses } = this.cores[core];
    this.overall.record(this.meters[core].add(cells, chainLengths));
    if (responses.source === 'netlist' && this.rows[core].length < vectors) this.rows[core].push(cells.slice());
    this.onProgress?.({ stage: 'emulating', done: Math.min(1, ++this.seen / this.due) });
  }

  power(): ShiftPower {
    return this.overall.read();
  }

  powerOf(core: number): ShiftPower {
    return this.meters[core].read();
  }

  /** By core. */
  async coverage(): Promise<(Coverage | undefined)[]> {
    const graded: (Coverage | undefined)[] = [];
    for (const [core, { responses, given, stitching }] of this.cores.entries()) {
      const applied = unstitch(cubesFromRows(this.rows[core], given.cells), stitching);
      graded.push(
        responses.source === 'netlist'
          ? await measureCoverage(responses.model, responses.faults, given, applied, { onProgress: this.onProgress })
          : undefined,
      );
    }
    return graded;
  }
}
