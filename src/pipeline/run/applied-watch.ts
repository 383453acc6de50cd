/** Measures the shift power of the vectors that reach the chains in a run, and reports its progress. */

import type { OnProgress } from '../../base/progress.js';
import { PowerMeter, type ShiftPower } from '../../soc/shift-power.js';

export interface WatchedCore {
  chainLengths: readonly number[];
  /** The captures that are due. */
  vectors: number;
}

export class AppliedWatch {
  private readonly overall = new PowerMeter();
  private readonly meters: PowerMeter[];
  private readonly due: number;
  private seen = 0;

  constructor(
    private readonly cores: WatchedCore[],
    private readonly onProgress?: OnProgress,
  ) {
    this.meters = cores.map(() => new PowerMeter());
    this.due = cores.reduce((sum, { vectors }) => sum + vectors, 0);
  }

  add(core: number, cells: Uint32Array, isBackward?: boolean): void {
    const { chainLengths } = this.cores[core];
    this.overall.record(this.meters[core].add(cells, chainLengths, isBackward));
    this.onProgress?.({ stage: 'emulating', done: Math.min(1, ++this.seen / this.due) });
  }

  power(): ShiftPower {
    return this.overall.read();
  }

  powerOf(core: number): ShiftPower {
    return this.meters[core].read();
  }
}
