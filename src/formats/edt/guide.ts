/**
 * The paper's generation of compressed patterns: faults join a cube while its equations still solve, and the expanded
 * vector is fault-simulated. A load gets the fewest channels that its first fault needs, since each stored bit then
 * buys the most pseudo-random ones.
 */
import type { CareBits, Draft, Filling, Guide } from '../../atpg/guided/guide.js';
import { getBit, wordsFor } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import { CHANNEL_BITS } from './load.js';
import type { LoadDraft, LoadMode } from './load-draft.js';

/** Variables that no fault is given, so that there are several fillings to choose from. */
const SPARE_VARIABLES = 3;
const FILLINGS = 24;
/** A finished load may move up by so many modes, to take a test of a vector that is being dissolved. */
const GROWTH = 4;

const union = (a: CareBits, b: CareBits): CareBits => [...new Set([...a, ...b])];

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
  /** Its place in the plan's modes. */
  place: number;
  draft: LoadDraft;
  /** As 2 × row + value. */
  bits: CareBits;
}

/** In the first of the modes from `from` to before `to` that holds the bits. */
function openLoad({ modes }: LoadPlan, bits: CareBits, from = 0, to = modes.length): OpenLoad | undefined {
  for (let place = from; place < Math.min(to, modes.length); place++) {
    const draft = modes[place].open();
    if (draft.add(bits, true)) return { place, draft, bits };
  }
  return undefined;
}

class EdtDraft implements Draft<EdtFilling> {
  constructor(
    private readonly guide: EdtGuide,
    private readonly loads: OpenLoad[],
  ) {}

  get cost(): number {
    return this.loads.reduce((sum, { draft }) => sum + CHANNEL_BITS + draft.variables, 0);
  }

  get room(): number {
    return this.loads.reduce((sum, { draft }) => sum + draft.freeVariables, -SPARE_VARIABLES);
  }

  price(bits: CareBits, most: number): number {
    let price = 0;
    for (const [load, own] of this.guide.byLoad(bits).entries()) {
      const { draft } = this.loads[load];
      if (draft.add(own, false)) continue;
      const grown = price < most ? this.grown(load, own) : undefined;
      if (!grown) return Number.POSITIVE_INFINITY;
      price += grown.draft.variables - draft.variables;
    }
    return price;
  }

  add(bits: CareBits): void {
    for (const [load, own] of this.guide.byLoad(bits).entries()) {
      const open = this.loads[load];
      const fits = open.draft.add(own, true);
      this.loads[load] = fits ? { ...open, bits: union(open.bits, own) } : (this.grown(load, own) as OpenLoad);
    }
  }

  /** Another solution is another vector altogether, so the earlier one stays for as long as it serves. */
  fill(random: Random, earlier?: EdtFilling): EdtFilling {
    const { plans, cellCount } = this.guide;
    const serves = ({ cells }: EdtFilling): boolean =>
      this.loads.every(({ bits }, load) =>
        bits.every((bit) => getBit(cells, plans[load].cells[bit >> 1]) === (bit & 1)),
      );
    if (earlier && earlier.cost <= this.cost && serves(earlier)) return earlier;
    const cells = new Uint32Array(wordsFor(cellCount));
    const loads = this.loads.map(({ place, draft }, load) => {
      const { stored, valueAt } = draft.solve(random);
      plans[load].cells.forEach((cell, row) => {
        cells[cell >>> 5] |= valueAt(row) << cell;
      });
      return { mode: plans[load].modes[place].id, bits: draft.variables, stored };
    });
    return { cells, cost: this.cost, loads };
  }

  private grown(load: number, more: CareBits): OpenLoad | undefined {
    const { place, bits } = this.loads[load];
    return openLoad(this.guide.plans[load], union(bits, more), place + 1, place + 1 + GROWTH);
  }
}

export class EdtGuide implements Guide<EdtFilling> {
  readonly strategy = 'join';
  readonly fairPrice = 0;
  readonly fillings = FILLINGS;
  readonly adopts = 'cubes';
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
    const loads = this.byLoad(bits).map((own, load) => openLoad(this.plans[load], union([], own)) as OpenLoad);
    return new EdtDraft(this, loads);
  }

  /** As 2 × row + value. */
  byLoad(bits: CareBits): number[][] {
    const split = this.plans.map((): number[] => []);
    for (const bit of bits) split[this.loadOf[bit >> 1]].push(2 * this.rowOf[bit >> 1] + (bit & 1));
    return split;
  }
}
