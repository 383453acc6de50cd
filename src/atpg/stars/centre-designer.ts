/** Chooses a centre's care bits for what its children will catch. */
import type { Random } from '../../base/random.js';
import { type Centre, OPEN } from './centre.js';
import type { TestSupply } from './test-supply.js';

/** In each step: the tests that are weighed as the next to adopt, and the aims that get a new test. */
const CANDIDATES = 12;
const FITTED_AIMS = 12;
/** A round adds more bits than fit, and then drops those that the children can best do without. */
const ROUNDS = 2;
const OVERSHOOT = 8;
/** Less than this is rounding. */
const LEAST_GAIN = 1e-3;

export class CentreDesigner {
  private readonly fixed: Set<number>;

  constructor(
    private readonly centre: Centre,
    private readonly supply: TestSupply,
    private readonly random: Random,
  ) {
    this.fixed = new Set(centre.careCells);
  }

  /** Gives the bits, the most valuable first. Those that the centre started with stay. */
  design(capacity: number): number[] {
    const { centre } = this;
    for (let round = 0; round < ROUNDS; round++) {
      while (centre.careCells.size < capacity + OVERSHOOT && this.adoptBestTest(capacity)) {
        this.flipBits();
        this.fitTests();
      }
      this.dropBits(capacity);
      this.flipBits();
    }
    const losses = new Map(centre.bits.map((bit) => [bit, this.lossOf(bit >> 1)]));
    return [...losses].sort((a, b) => b[1] - a[1]).map(([bit]) => bit);
  }

  private lossOf(cell: number): number {
    return this.fixed.has(cell) ? Number.MAX_VALUE : -this.centre.gainOf(cell, OPEN);
  }

  /** The places with the highest scores above 0, after some noise. */
  private pick(count: number, places: number, scoreOf: (place: number) => number): number[] {
    const best: { place: number; score: number }[] = [];
    for (let place = 0; place < places; place++) {
      const score = scoreOf(place) * (0.3 + this.random.fraction());
      if (score <= (best[count - 1]?.score ?? 0)) continue;
      let at = Math.min(best.length, count - 1);
      for (; at > 0 && best[at - 1].score < score; at--) best[at] = best[at - 1];
      best[at] = { place, score };
    }
    this.centre.steps += places;
    return best.map(({ place }) => place);
  }

  private adoptBestTest(capacity: number): boolean {
    const { centre } = this;
    const { aims, aimOf, open, caught, levels, tests } = centre;
    const ownGain = (test: number): number =>
      open[test] === 0 || open[test] > capacity + OVERSHOOT
        ? 0
        : (aims[aimOf[test]].weight * (centre.oddsIfAdopted(test) - caught[aimOf[test]])) / (open[test] + 2);
    let best = { bits: new Int32Array(0), gain: LEAST_GAIN };
    for (const test of this.pick(CANDIDATES, tests.length, ownGain)) {
      const bits = tests[test].filter((bit) => levels[bit >> 1] === OPEN);
      const { worth } = centre;
      for (const bit of bits) centre.set(bit >> 1, bit & 1);
      const gain = (centre.worth - worth) / (bits.length + 1);
      if (gain > best.gain) best = { bits, gain };
      for (const bit of bits) centre.set(bit >> 1, OPEN);
    }
    for (const bit of best.bits) centre.set(bit >> 1, bit & 1);
    return best.bits.length > 0;
  }

  private flipBits(): void {
    const { centre } = this;
    for (const bit of centre.bits) {
      const [cell, other] = [bit >> 1, 1 - (bit & 1)];
      if (!this.fixed.has(cell) && centre.gainOf(cell, other) > LEAST_GAIN) centre.set(cell, other);
    }
  }

  private dropBits(capacity: number): void {
    const { centre } = this;
    const losses = [...centre.careCells].map((cell) => ({ cell, loss: this.lossOf(cell) }));
    for (;;) {
      losses.sort((a, b) => b.loss - a.loss);
      const least = losses.at(-1);
      if (!least || this.fixed.has(least.cell)) return;
      const loss = this.lossOf(least.cell);
      if (loss > least.loss + LEAST_GAIN) {
        least.loss = loss;
        continue;
      }
      if (losses.length <= capacity && loss > LEAST_GAIN) return;
      centre.set(least.cell, OPEN);
      losses.pop();
    }
  }

  /** New tests, near the centre, for aims whose known tests share bits with it. */
  private fitTests(): void {
    const { centre, supply } = this;
    const { aims, aimOf, open, caught, tests } = centre;
    const promise = (test: number): number =>
      aims[aimOf[test]].weight * (1 - caught[aimOf[test]]) * (1.1 - open[test] / tests[test].length);
    supply.turnTo(centre.bits);
    for (const aim of new Set(this.pick(FITTED_AIMS, tests.length, promise).map((test) => aimOf[test]))) {
      const test = supply.fit(aims[aim]);
      if (test) centre.addTest(aim, test);
    }
  }
}
