/** Generation with all vectors open: a fault's test is merged into the cube where it costs least, or begins a new one. */
import { getBit } from '../../base/bits.js';
import type { CareBits, Filling } from './guide.js';
import type { VectorPool } from './vector-pool.js';
import type { GuidedVector, Offer, Workbench } from './workbench.js';

/** The search is run in this many of the vectors that look best. */
const SEARCHED = { found: 5, most: 24 };
/** What a bit of a test counts in that ranking, if the cube does not have it. */
const PENALTY = { inFill: 0.15, againstFill: 1, againstCube: 2.5 };
/** A new vector's cost is shared with the faults that join it later. */
const NEW_VECTOR_SHARE = 0.6;
/** Between two simulations, this share of the open faults gets a test, since the easy ones fall by luck. */
const BATCH = { share: 1 / 16, least: 24 };
/** A pseudo-random vector is kept if it detects a fault for every so many of its payload bits. */
const BITS_PER_RANDOM_FAULT = 1;

export class Merger<F extends Filling> {
  /** No new vector costs less. */
  private readonly blankCost: number;

  constructor(
    private readonly bench: Workbench<F>,
    private readonly pool: VectorPool<F>,
  ) {
    this.blankCost = bench.guide.open([]).cost;
  }

  /** Begins with the guide's pseudo-random vectors, for as long as they pay. */
  async addRandom(): Promise<void> {
    const { bench, pool } = this;
    const { bases } = bench.targets;
    for (let open = pool.wanted; bench.guide.openRandom && open.length > 0; ) {
      const base = bases[bench.random.below(bases.length)];
      const vector = bench.vectorOf(bench.guide.openRandom(base), base, new Map());
      vector.filling = await bench.luckiest(vector.draft, open, () => BITS_PER_RANDOM_FAULT);
      const left = await bench.missedBy(open, [vector.filling]);
      if ((open.length - left.length) * BITS_PER_RANDOM_FAULT < vector.filling.cost) return;
      pool.put(vector);
      open = left;
    }
  }

  /**
   * Until every fault is detected, or false once that has taken more than `allowance` payload bits. A new filling can
   * lose a fault, but never one that has a test, so this ends.
   */
  async complete(allowance: number, pause?: (openShare: number) => Promise<void>): Promise<boolean> {
    const { pool } = this;
    let left = allowance;
    for (let open = await pool.findOpen(); open.length > 0; open = await pool.findOpen()) {
      for (const fault of open.subarray(0, Math.max(BATCH.least, Math.ceil(BATCH.share * open.length)))) {
        const price = this.merge(fault, left);
        if (price === undefined) return false;
        left -= price;
      }
      await pause?.(open.length / pool.wanted.length);
    }
    return true;
  }

  /** Gives what it cost, unless that would be more than `most`. */
  private merge(fault: number, most: number): number | undefined {
    const { bench, pool } = this;
    // A test can lean on a bit of another, which has since been taken out. Two that fail are no tests.
    const failed = pool.vectors.filter(({ tests }) => tests.has(fault));
    if (failed.length > 1) bench.targets.distrust(fault, failed);
    const best = bench.targets.trusts(fault) ? this.bestOffer(fault, most) : undefined;
    const mayStart = most >= this.blankCost && !(best && best.price < 1);
    const start = mayStart ? bench.cheapestStart(fault) : undefined;
    if (best && (!start || best.price <= NEW_VECTOR_SHARE * start.draft.cost)) {
      pool.put(bench.withTests(best.vector, new Map(best.vector.tests).set(fault, best.bits)));
      return best.price;
    }
    if (!start || start.draft.cost > most) return undefined;
    pool.put(bench.refilled(bench.start(fault, start)));
    return start.draft.cost;
  }

  private bestOffer(fault: number, most: number): (Offer & { vector: GuidedVector<F> }) | undefined {
    const { bench } = this;
    const tests = bench.targets.testsOf(fault);
    const ranked = this.pool.vectors
      .filter((vector) => !vector.tests.has(fault) && bench.targets.mayFit(fault, vector.cube.values))
      .map((vector) => ({ vector, distance: Math.min(...tests.map((test) => distanceOf(test, vector))) }))
      .sort((a, b) => a.distance - b.distance);
    bench.otherSteps += ranked.length * tests[0].length;
    bench.focus(fault);
    let [best, found]: [(Offer & { vector: GuidedVector<F> }) | undefined, number] = [undefined, 0];
    for (const { vector } of ranked.slice(0, SEARCHED.most)) {
      const offer = bench.offer(vector, Number.POSITIVE_INFINITY);
      if (offer && offer.price <= most && offer.price < (best?.price ?? Number.POSITIVE_INFINITY))
        best = { ...offer, vector };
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
