/**
 * The paper's generation of compressed patterns: faults join a cube while its equations still solve, and the expanded
 * vector is fault-simulated. A load gets the fewest channels that its first fault needs, since each stored bit then
 * buys the most pseudo-random ones.
 */
import type { CareBits, Draft, Filling, Guide } from '../../atpg/guided/guide.js';
import { wordsFor } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import type { LoadDraft } from './load-draft.js';

/** Variables that no fault is given, so that there are several fillings to choose from. */
const SPARE_VARIABLES = 2;
const FILLINGS = 12;

/** One way to store a load: a number of channels, or a phase. */
export interface LoadMode {
  /** For whoever writes the payload. */
  id: number;
  open(): LoadDraft;
}

export interface LoadPlan {
  /** The cell of each of the load's rows. */
  cells: readonly number[];
  /** The cheapest first. The last takes any bits. */
  modes: readonly LoadMode[];
}

export interface StoredLoad {
  mode: number;
  bits: number;
  stored: Uint32Array;
}

export interface EdtFilling extends Filling {
  loads: StoredLoad[];
}

interface OpenLoad {
  mode: number;
  draft: LoadDraft;
}

class EdtDraft implements Draft<EdtFilling> {
  readonly cost: number;

  constructor(
    private readonly guide: EdtGuide,
    private readonly loads: OpenLoad[],
  ) {
    this.cost = loads.reduce((sum, { draft }) => sum + draft.variables, 0);
  }

  get room(): number {
    return this.loads.reduce((sum, { draft }) => sum + draft.freeVariables, -SPARE_VARIABLES);
  }

  price(bits: CareBits): number {
    const fits = this.guide.byLoad(bits).every((own, load) => this.loads[load].draft.add(own, false));
    return fits ? 0 : Number.POSITIVE_INFINITY;
  }

  add(bits: CareBits): void {
    for (const [load, own] of this.guide.byLoad(bits).entries()) this.loads[load].draft.add(own, true);
  }

  fill(random: Random): EdtFilling {
    const cells = new Uint32Array(wordsFor(this.guide.cellCount));
    const loads = this.loads.map(({ mode, draft }, load) => {
      const { stored, valueAt } = draft.solve(random);
      this.guide.plans[load].cells.forEach((cell, row) => {
        cells[cell >>> 5] |= valueAt(row) << cell;
      });
      return { mode, bits: draft.variables, stored };
    });
    return { cells, cost: this.cost, loads };
  }
}

export class EdtGuide implements Guide<EdtFilling> {
  readonly strategy = 'join';
  readonly refines = false;
  readonly fillings = FILLINGS;
  readonly cellCount: number;
  /** By cell. */
  private readonly loadOf: Int32Array;
  private readonly rowOf: Int32Array;

  constructor(readonly plans: readonly LoadPlan[]) {
    this.cellCount = plans.reduce((sum, { cells }) => sum + cells.length, 0);
    this.loadOf = new Int32Array(this.cellCount);
    this.rowOf = new Int32Array(this.cellCount);
    for (const [load, { cells }] of plans.entries()) {
      for (const [row, cell] of cells.entries()) [this.loadOf[cell], this.rowOf[cell]] = [load, row];
    }
  }

  open(bits: CareBits): EdtDraft {
    const loads = this.byLoad(bits).map((own, load): OpenLoad => {
      for (const { id, open } of this.plans[load].modes) {
        const draft = open();
        if (draft.add(own, true)) return { mode: id, draft };
      }
      throw new Error('a load has no bypass');
    });
    return new EdtDraft(this, loads);
  }

  /** As 2 × row + value. */
  byLoad(bits: CareBits): number[][] {
    const split = this.plans.map((): number[] => []);
    for (const bit of bits) split[this.loadOf[bit >> 1]].push(2 * this.rowOf[bit >> 1] + (bit & 1));
    return split;
  }
}
