/** What launch cells on some of the flip-flops add to launch on capture. */
import { collapseFaults } from '../../faults/collapse.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import type { Circuit } from '../../simulation/circuit.js';
import { bindPatterns, type ScanModel } from '../../simulation/scan-model.js';
import { findTestable, proofBudget } from '../classify.js';
import { launchLayout } from '../protocol/launch-layouts.js';
import { plainLayout } from '../protocol/layouts.js';
import { findProtocol, type ScanProtocol } from '../protocol/scan-protocol.js';
import { NeedFinder, withInvertingInputs } from './needs.js';

export const without = (rows: FaultRows, others: FaultRows): FaultRows => {
  const dropped = new Set(others);
  return rows.filter((row) => !dropped.has(row));
};

export class EnhancedGain {
  readonly faults: FaultTable;
  private readonly protocol: ScanProtocol;
  /** Long searches have spent a whole budget. They would do so for each of some thirty choices, which then go without. */
  private isHard = false;

  constructor(
    readonly circuit: Circuit,
    private readonly atSpeedPins: boolean,
  ) {
    this.faults = collapseFaults(circuit, ['transition']);
    this.protocol = findProtocol(circuit);
  }

  /** Those of `rows` that have a test when these flip-flops are enhanced. More launch cells never lose one. */
  async testable(enhanced: readonly string[], rows: FaultRows): Promise<FaultRows> {
    const budget = this.isHard ? { steps: 0 } : proofBudget();
    const found = await findTestable(this.modelOf(this.protocol, enhanced), this.faults, rows, budget);
    this.isHard = budget.steps <= 0;
    return found;
  }

  needFinder(): NeedFinder {
    return new NeedFinder(this.modelOf(findProtocol(withInvertingInputs(this.circuit)), []), this.faults);
  }

  private modelOf(protocol: ScanProtocol, enhanced: readonly string[]): ScanModel {
    const request = { kind: 'enhanced', enhanced, atSpeedPins: this.atSpeedPins, withStuckAt: false } as const;
    return bindPatterns(protocol.circuit, launchLayout(protocol, plainLayout(protocol), request));
  }

  /** How many faults launch on capture can test, and the faults that full enhanced scan adds. */
  async whole(): Promise<{ onCapture: number; gained: FaultRows }> {
    const all = new Int32Array(this.faults.size).map((_, row) => row);
    const onCapture = await this.testable([], all);
    const names = this.circuit.flipFlops.map(({ name }) => name);
    return { onCapture: onCapture.length, gained: await this.testable(names, without(all, onCapture)) };
  }
}
