/** Makes a complete test cheaper: takes tests out of a few vectors, merges them anew, and keeps the result if it pays. */
import type { Filling } from './guide.js';
import type { Merger } from './merge.js';
import type { GuidedVector, Workbench } from './workbench.js';

/** At normal effort. A second has about 40 million steps. */
const STEPS = { most: 3e8, perFault: 30_000 };
/** A round works on this share of the vectors. More would mix too many gains with losses. */
const ROUND_SHARE = 0.01;
/** Of a vector's tests that no other vector makes needless, this share looks for a better place. */
const MOVED_SHARE = 0.7;
/** In every so many rounds, a vector with few tests is dissolved instead. */
const DISSOLVING_PERIOD = 3;

/** The faults that only one vector detects. */
async function findEssential<F extends Filling>(
  bench: Workbench<F>,
  { wanted, fillings }: Merger<F>,
): Promise<Set<number>> {
  const first = await bench.simulate(wanted, fillings);
  const last = await bench.simulate(wanted, fillings.toReversed());
  return new Set(wanted.filter((_, place) => first[place] + last[place] === fillings.length - 1));
}

export async function refine<F extends Filling>(
  bench: Workbench<F>,
  merger: Merger<F>,
  effort: number,
  report: (spent: number) => Promise<void>,
): Promise<void> {
  const { guide, random } = bench;
  const costNow = (): number =>
    guide.review?.(merger.fillings) ?? merger.fillings.reduce((sum, { cost }) => sum + cost, 0);
  const anyVector = (): GuidedVector<F> => merger.vectors[random.below(merger.vectors.length)];
  const [start, steps] = [bench.steps, effort * Math.min(STEPS.most, STEPS.perFault * merger.wanted.length)];
  let [cost, essential] = [costNow(), await findEssential(bench, merger)];
  for (let round = 0; bench.steps < start + steps; round++) {
    await report((bench.steps - start) / steps);
    const restore = merger.checkpoint();
    if (round % DISSOLVING_PERIOD === 0) {
      const [smallest] = [anyVector(), anyVector(), anyVector()].sort((a, b) => a.tests.size - b.tests.size);
      merger.loosen(smallest, () => true);
    } else {
      const chosen = new Set(Array.from({ length: Math.ceil(ROUND_SHARE * merger.vectors.length) }, anyVector));
      for (const vector of chosen)
        merger.loosen(vector, (fault) => !essential.has(fault) || random.fraction() < MOVED_SHARE);
    }
    await merger.complete();
    // What a round takes, however small the circuit is.
    bench.otherSteps += 20_000;
    const found = costNow();
    if (found <= cost) {
      [cost, essential] = [found, await findEssential(bench, merger)];
    } else {
      restore();
      costNow();
    }
  }
}
