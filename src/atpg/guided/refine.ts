/** Makes a complete test cheaper by simulated annealing: takes tests out of a vector, and merges their faults anew. */
import type { CareBits, Filling } from './guide.js';
import type { Merger } from './merge.js';
import type { VectorPool } from './vector-pool.js';
import type { GuidedVector, Workbench } from './workbench.js';

/** At normal effort. A second has about 35 million steps. */
const STEPS = { most: 1e9, perFault: 70_000 };
/** What a round takes, however small the circuit is. */
const STEPS_PER_ROUND = 20_000;
/** The search ends when no round has changed the cost for this share of the steps. */
const FROZEN_SHARE = 0.25;
/** This share of the steps goes to rounds that take out a whole vector. */
const DISSOLVING_SHARE = 0.15;
/** In payload bits, at the start. On the ISCAS circuits, 3 to 6 did about equally well. */
const TEMPERATURE = 3;
/** Prices are estimates, so a round goes on while it seems to lose no more bits than this. */
const SLACK = 3;
const BITS_TRIED = 4;

/** The vector's tests without the needless ones, and without all that set one bit: of a few, the one that saves most. */
function fewerTests<F extends Filling>(
  bench: Workbench<F>,
  pool: VectorPool<F>,
  vector: GuidedVector<F>,
): Map<number, CareBits> {
  const { random } = bench;
  const needed = [...vector.tests].filter(([fault]) => pool.owns(vector, fault));
  let best = { tests: new Map(needed), rating: Number.NEGATIVE_INFINITY };
  for (let tries = 0; tries < BITS_TRIED && needed.length > 0; tries++) {
    const [, test] = needed[random.below(needed.length)];
    const bit = test[random.below(test.length)];
    const tests = new Map(needed.filter(([, bits]) => !bits.includes(bit)));
    const saving = vector.draft.cost - bench.draftOf(vector.base, tests.values()).cost;
    // Where nothing is saved, the fewest tests to move are best.
    const rating = (saving + 0.5) / (needed.length - tests.size + 1);
    if (rating > best.rating) best = { tests, rating };
  }
  return best.tests;
}

/** Gives about how many bits that saves. */
function loosen<F extends Filling>(bench: Workbench<F>, pool: VectorPool<F>, dissolves: boolean): number {
  const anyVector = (): GuidedVector<F> => pool.vectors[bench.random.below(pool.vectors.length)];
  if (dissolves) {
    const [smallest] = [anyVector(), anyVector(), anyVector()].sort((a, b) => a.tests.size - b.tests.size);
    pool.remove(smallest);
    return smallest.draft.cost;
  }
  const vector = anyVector();
  const loosened = bench.withTests(vector, fewerTests(bench, pool, vector));
  pool.put(loosened);
  return vector.draft.cost - loosened.draft.cost;
}

/** Gives the cheapest vectors that it met. */
export async function refine<F extends Filling>(
  bench: Workbench<F>,
  pool: VectorPool<F>,
  merger: Merger<F>,
  effort: number,
  report: (spent: number) => Promise<void>,
): Promise<GuidedVector<F>[]> {
  const start = bench.steps;
  const steps = Math.sqrt(effort) * Math.min(STEPS.most, STEPS.perFault * pool.wanted.length);
  const spentNow = (): number => (bench.steps - start) / steps;
  let cost = pool.review();
  let best = { cost, vectors: [...pool.vectors] };
  let [dissolving, lastChange] = [0, 0];
  for (let spent = 0; spent < Math.min(1, lastChange + FROZEN_SHARE); spent = spentNow()) {
    await report(spent);
    const restore = pool.checkpoint();
    const tolerance = -TEMPERATURE * (1 - spent) * Math.log(1 - bench.random.fraction());
    const dissolves = dissolving < DISSOLVING_SHARE * spent;
    const isComplete = await merger.complete(loosen(bench, pool, dissolves) + tolerance + SLACK);
    const found = isComplete ? pool.review() : Number.POSITIVE_INFINITY;
    if (found > cost + tolerance) restore();
    else if (found !== cost) [cost, lastChange] = [found, spent];
    if (cost < best.cost) best = { cost, vectors: [...pool.vectors] };
    bench.otherSteps += STEPS_PER_ROUND;
    if (dissolves) dissolving += spentNow() - spent;
  }
  return best.vectors;
}
