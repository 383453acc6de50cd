/** Generation with all vectors open: a fault's test is merged into the cube where it costs least, or begins a new one. */
import { getBit } from '../../base/bits.js';
import type { FaultRows } from '../../faults/fault-table.js';
import type { CareBits, Filling } from './guide.js';
import type { GuidedVector, Offer, Workbench } from './workbench.js';

/** The search is run in this many of the vectors that look best. */
const SEARCHED = { found: 5, most: 24 };
const TRIES = 2;
/** What a bit of a test counts in that ranking, if the cube does not have it. */
const PENALTY = { inFill: 0.15, againstFill: 1, againstCube: 2.5 };
/** A new vector's cost is shared with the faults that join it later. */
const NEW_VECTOR_SHARE = 0.6;
/** Between two simulations, this share of the open faults gets a test, since the easy ones fall by luck. */
const BATCH = { share: 1 / 16, least: 24 };
/** A pseudo-random vector is kept if it detects a fault for every so many of its payload bits. */
const BITS_PER_RANDOM_FAULT = 1;

export class Merger<F extends Filling> {
  /** Their fillings lack some of their tests. */
  private readonly changed = new Set<GuidedVector<F>>();
  /** The hardest first. */
  readonly wanted: FaultRows;

  constructor(
    private readonly bench: Workbench<F>,
    wanted: FaultRows,
    public vectors: GuidedVector<F>[],
    private readonly pause: (openShare: number) => Promise<void>,
  ) {
    const { luck } = bench.targets;
    const lengthOf = (fault: number): number => (luck[fault] > 0 ? 0 : bench.targets.testsOf(fault)[0].length);
    this.wanted = wanted.toSorted((a, b) => luck[a] - luck[b] || lengthOf(b) - lengthOf(a) || a - b);
  }

  get fillings(): F[] {
    return this.vectors.map(({ filling }) => filling as F);
  }

  /** Begins with the guide's pseudo-random vectors, for as long as they pay. */
  async addRandom(): Promise<void> {
    const { bench } = this;
    const { bases } = bench.targets;
    for (let open = this.wanted; bench.guide.openRandom && open.length > 0; ) {
      const base = bases[bench.random.below(bases.length)];
      const vector = bench.vectorOf(bench.guide.openRandom(base), base, new Map());
      vector.filling = await bench.luckiest(vector.draft, open, () => BITS_PER_RANDOM_FAULT);
      const left = await bench.missedBy(open, [vector.filling]);
      if ((open.length - left.length) * BITS_PER_RANDOM_FAULT < vector.filling.cost) return;
      this.vectors.push(vector);
      open = left;
    }
  }

  /** Until every fault is detected. A new filling can lose a fault, but never one that has a test, so this ends. */
  async complete(): Promise<void> {
    for (let open = await this.findOpen(this.wanted); open.length > 0; open = await this.findOpen(this.wanted)) {
      while (open.length > 0) {
        const batch = open.subarray(0, Math.max(BATCH.least, Math.ceil(BATCH.share * open.length)));
        for (const fault of batch) this.merge(fault);
        await this.pause(open.length / this.wanted.length);
        open = await this.findOpen(open);
      }
    }
  }

  /** Takes tests out of a vector, and drops it if none is left. `complete` must follow. */
  loosen(vector: GuidedVector<F>, isLoose: (fault: number) => boolean): void {
    const tests = new Map([...vector.tests].filter(([fault]) => !isLoose(fault)));
    if (tests.size === 0) this.vectors = this.vectors.filter((other) => other !== vector);
    if (tests.size === 0 || tests.size === vector.tests.size) return;
    this.changed.add(Object.assign(vector, this.bench.redraft(vector.base, tests)));
  }

  /** Gives the function that brings back the vectors as they are now. */
  checkpoint(): () => void {
    const saved = this.vectors.map((vector) => ({ vector, was: { ...vector, tests: new Map(vector.tests) } }));
    return () => {
      this.vectors = saved.map(({ vector, was }) => {
        const hasGrown = vector.draft !== was.draft || vector.tests.size !== was.tests.size;
        return hasGrown ? { ...was, ...this.bench.redraft(was.base, was.tests) } : Object.assign(vector, was);
      });
    };
  }

  private async findOpen(rows: FaultRows): Promise<FaultRows> {
    const { bench } = this;
    for (const vector of this.changed) {
      const filling = vector.draft.fill(bench.random, vector.filling);
      if (filling !== vector.filling) Object.assign(vector, { filling, filled: undefined });
    }
    this.changed.clear();
    return bench.missedBy(rows, this.fillings);
  }

  private merge(fault: number): void {
    const { bench } = this;
    // A test can lean on a bit of another, which has since been taken out. Two that fail are no tests.
    if (this.vectors.filter(({ tests }) => tests.has(fault)).length > 1) bench.targets.distrust(fault);
    const best = bench.targets.trusts(fault) ? this.bestOffer(fault) : undefined;
    const start = best && best.price < 1 ? undefined : bench.cheapestStart(fault);
    if (best && (!start || best.price <= NEW_VECTOR_SHARE * start.draft.cost)) {
      bench.place(best.vector, fault, best.bits);
      this.changed.add(best.vector);
    } else {
      const vector = bench.start(fault, start);
      this.vectors.push({ ...vector, filling: vector.draft.fill(bench.random) });
    }
  }

  private bestOffer(fault: number): (Offer & { vector: GuidedVector<F> }) | undefined {
    const { bench } = this;
    const tests = bench.targets.testsOf(fault);
    const needs = bench.focus(fault);
    const ranked = this.vectors
      .filter(({ cube }) => needs.every((need) => cube.values[need >> 1] !== (need & 1)))
      .map((vector) => ({ vector, distance: Math.min(...tests.map((test) => distanceOf(test, vector))) }))
      .sort((a, b) => a.distance - b.distance);
    bench.otherSteps += ranked.length * tests[0].length;
    let [best, found]: [(Offer & { vector: GuidedVector<F> }) | undefined, number] = [undefined, 0];
    for (const { vector } of ranked.slice(0, SEARCHED.most)) {
      const offer = bench.offer(vector, TRIES, Number.POSITIVE_INFINITY);
      if (offer && offer.price < (best?.price ?? Number.POSITIVE_INFINITY)) best = { ...offer, vector };
      if (offer && (++found === SEARCHED.found || offer.price <= 0)) break;
    }
    return best;
  }
}

function distanceOf(test: CareBits, { cube, filling }: GuidedVector<Filling>): number {
  let distance = 0;
  for (const bit of test) {
    const value = cube.values[(bit >> 1) + 1] ^ (bit & 1);
    if (value === 1) distance += PENALTY.againstCube;
    else if (value !== 0)
      distance += getBit((filling as Filling).cells, bit >> 1) === (bit & 1) ? PENALTY.inFill : PENALTY.againstFill;
  }
  return distance;
}
