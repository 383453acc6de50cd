/** What the readers of tool files share: they report shifts and tester cycles, and this sorts them into vectors. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { CubeBuilder } from '../cube-builder.js';
import { type CubeSet, createCubes, selectVectors } from '../cube-set.js';
import { checkLimit } from '../limits.js';
import type { Chain, CycleConstants, PatternSet, Signal } from '../pattern-set.js';
import { RowStore } from '../row-store.js';
import { assemble } from './assemble.js';
import { CycleJoiner } from './cycle-joiner.js';
import { createCycle, EXPECT, flagsIn, PULSE, statesOf } from './cycle-state.js';

export class Recorder {
  /** The reader describes a tester cycle here, a byte for each signal, and then calls `addCycle`. */
  readonly states: Uint8Array;
  /** The same, four signals to a word. */
  readonly cycle: Uint32Array;
  /** The reader writes a shift's bits to these single rows, and then calls `addShift`. */
  scanIn: CubeSet = createCubes(1, 0);
  scanOut: CubeSet = createCubes(1, 0);
  readonly joiner: CycleJoiner;
  readonly notes = new Set<string>();
  orderReason?: string;
  /** How many cycles have been closed so far. */
  keptCycles = 0;

  private readonly cycles: RowStore;
  private readonly cycleCounts: number[] = [];
  private chains: Chain[] = [];
  private loads: CubeBuilder;
  private unloads: CubeBuilder;
  private leadingCycles = 0;
  /** The flags of the cycles since the last load. */
  private activity = 0;
  private anyCompare = false;
  private unobservedLine?: number;
  /** Undefined until the file marks the start of a pattern. */
  private loadsInPattern?: number;
  /** After an unload without a load: what the chains were filled with, and the cycles since. */
  private idle?: { padding: CubeSet; cycles: Uint32Array[] };
  private skippedCycles = 0;

  constructor(
    private readonly signals: Signal[],
    private readonly locate: () => SourceLocation,
  ) {
    checkLimit('signals', signals.length, locate);
    this.cycle = createCycle(signals.length);
    this.states = statesOf(this.cycle);
    this.cycles = new RowStore(this.cycle.length);
    this.joiner = new CycleJoiner(signals.length, (cycle, flags) => this.keepCycle(cycle, flags));
    this.loads = new CubeBuilder(0, locate);
    this.unloads = new CubeBuilder(0, locate);
  }

  get vectors(): number {
    return this.loads.vectors;
  }

  /** The last shift loaded nothing. */
  get unloaded(): boolean {
    return this.idle !== undefined;
  }

  /** Comes before the first shift. */
  setChains(chains: Chain[]): void {
    const cells = chains.reduce((sum, chain) => sum + chain.length, 0);
    this.chains = chains;
    this.loads = new CubeBuilder(cells, this.locate);
    this.unloads = new CubeBuilder(cells, this.locate);
    this.scanIn = createCubes(1, cells);
    this.scanOut = createCubes(1, cells);
  }

  /** Loads that follow, up to the next call, belong together. */
  startPattern(): void {
    this.loadsInPattern = 0;
  }

  addCycle(): void {
    this.joiner.add(this.cycle);
  }

  /** Every shift unloads. If it does not load, `scanIn` holds the padding that went in. */
  addShift(loads: boolean): void {
    const compared = this.scanOut.care.some((word) => word !== 0);
    this.closeVector(compared);
    if (loads) {
      if (this.loadsInPattern !== undefined && ++this.loadsInPattern > 1) {
        this.orderReason ??= `a pattern has several loads (line ${this.locate().line}), so state carries from one to the next`;
      }
      this.openVector(this.scanIn);
    } else {
      this.idle = { padding: selectVectors(this.scanIn, [0]), cycles: [] };
    }
    for (const bits of [this.scanIn.care, this.scanIn.value, this.scanOut.care, this.scanOut.value]) bits.fill(0);
  }

  /** `independent`: without scan chains, the cycles do not build on each other. */
  finish(options: { shift?: CycleConstants; independent?: boolean }): PatternSet {
    this.closeVector(false);
    if (this.vectors === 0 && this.leadingCycles === 0) {
      throw new ScanpackError('bad-input', 'the file holds no patterns', { file: this.locate().file });
    }
    if (this.skippedCycles > 0) {
      const cycles = counted(this.skippedCycles, 'clock cycle');
      this.notes.add(`left out: ${cycles} after an unload, with nothing loaded before or measured after`);
    }
    if (this.vectors === 0 && !options.independent) {
      this.orderReason ??= 'nothing is loaded by scan, so each vector may depend on the state that the last one left';
    }
    if (this.anyCompare && this.unobservedLine !== undefined) {
      this.orderReason ??= `the capture before line ${this.unobservedLine} is never observed, so it sets up state for the next load`;
    }
    const { signals, chains, loads, unloads, cycles, cycleCounts, leadingCycles, locate } = this;
    const set = assemble({ signals, chains, loads, unloads, cycles, cycleCounts, leadingCycles, locate });
    if (options.shift && loads.cells > 0) set.design.shift = options.shift;
    if (this.orderReason) set.design.orderReason = this.orderReason;
    set.notes.unshift(...this.notes);
    return set;
  }

  private keepCycle(cycle: Uint32Array, flags: number): void {
    this.keptCycles++;
    if (this.idle) {
      checkLimit('captureCycles', this.idle.cycles.push(cycle.slice()), this.locate);
      return;
    }
    checkLimit('signalCycles', (this.cycles.rows + 1) * cycle.byteLength, this.locate);
    this.cycles.push(cycle);
    this.activity |= flags;
    if (this.vectors === 0) checkLimit('vectors', ++this.leadingCycles, this.locate);
    else checkLimit('captureCycles', ++this.cycleCounts[this.vectors - 1], this.locate);
  }

  private openVector(load: CubeSet): void {
    copyRow(load, this.loads);
    this.cycleCounts.push(0);
    this.activity = 0;
  }

  private closeVector(compared: boolean): void {
    this.joiner.close();
    this.settleIdleCycles(compared);
    if (this.unloads.vectors === this.vectors) {
      if (compared) this.notes.add('left out: the values expected from the chains before their first load');
      return;
    }
    copyRow(this.scanOut, this.unloads);
    if (compared || this.activity & EXPECT) this.anyCompare = true;
    else if (this.activity & PULSE) this.unobservedLine ??= this.locate().line;
  }

  /** Cycles that follow an unload make a vector of their own, with the padding as its load, if anything observes them. */
  private settleIdleCycles(compared: boolean): void {
    if (!this.idle) return;
    const { padding, cycles } = this.idle;
    this.idle = undefined;
    if (compared || cycles.some((cycle) => flagsIn(cycle) & EXPECT)) {
      this.openVector(padding);
      for (const cycle of cycles) this.keepCycle(cycle, flagsIn(cycle));
    } else {
      this.skippedCycles += cycles.filter((cycle) => flagsIn(cycle) & PULSE).length;
    }
  }
}

function copyRow(row: CubeSet, builder: CubeBuilder): void {
  builder.care.set(row.care);
  builder.value.set(row.value);
  builder.addRow();
}
