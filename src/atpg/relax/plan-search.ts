/** Local search for the plan with the fewest care bits. */

import type { Random } from '../../base/random.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type CubePlan, NOWHERE, type TargetFault } from './cube-plan.js';
import type { BitPrice, Test } from './justify.js';
import { SHARED_BIT_PRICE, type TestFinder } from './test-finder.js';

const TESTS_KEPT = 8;
const CUBES_TRIED = 2;
const MAX_RIPPED_UP = 24;
/** In care bits: how much worse a step may make the plan, on average, at the start of a search. */
const START_TEMPERATURE = 0.3;
const TURNS_PER_TARGET = 40;
/** The share of the steps that goes to finding new tests. */
const NEW_TEST_SHARE = 0.6;
/** How often those include one from the test generator, which costs about as much as all the others. */
const GENERATED_SHARE = 0.2;
const UNIT_PRICE: BitPrice = () => 1;

export function shortestTest({ tests }: TargetFault): Test {
  return tests.reduce((best, test) => (test.bits.length < best.bits.length ? test : best));
}

const sameBits = (a: Test, b: Test): boolean =>
  a.bits.length === b.bits.length && a.bits.every((bit, at) => bit === b.bits[at]);

export class PlanSearch {
  constructor(
    readonly plan: CubePlan,
    private readonly finder: TestFinder,
    private readonly given: CubeSet,
    private readonly random: Random,
  ) {}

  get steps(): number {
    return this.plan.steps + this.finder.steps;
  }

  /** Places the target in a given vector's own cube. While every target is placed so, they all fit. */
  placeAtSource(target: TargetFault): void {
    const { plan } = this;
    const priceIn = (row: number) => (bit: number) => (plan.holds(row, bit) ? SHARED_BIT_PRICE : 1);
    target.tests = this.finder.within(target.fault, this.given, target.sources, priceIn);
    const costs = target.tests.map(({ bits }, at) => bits.filter((bit) => !plan.holds(target.sources[at], bit)).length);
    const best = costs.indexOf(Math.min(...costs));
    plan.place(target, { cube: target.sources[best], test: target.tests[best] });
  }

  ensureTests(target: TargetFault): void {
    if (target.tests.length === 0) {
      target.tests = this.finder.within(target.fault, this.given, target.sources, () => UNIT_PRICE);
    }
  }

  /** Moves the target to its cheapest place among the tests that it has. Gives its risk if that is no place at all. */
  replace(target: TargetFault): number {
    this.plan.remove(target);
    const placement = this.plan.bestPlacement(target, this.random.below(this.plan.size));
    this.plan.place(target, placement);
    return placement.cube === NOWHERE ? target.risk : 0;
  }

  /** Looks for tests that suit the cubes nearest to the target's, and moves it to its cheapest place. */
  findNewTests(target: TargetFault): void {
    const { plan, finder, random } = this;
    const { placed } = target;
    plan.remove(target);
    finder.focus(target.fault, target.tests);
    const guide = target.tests[random.below(target.tests.length)];
    const near = plan.nearest(guide, 2 * CUBES_TRIED, 1 + 3 * random.fraction());
    const cubes = near.filter((_, at) => at === 0 || random.below(2) === 0);
    const found = cubes.map((cube) => finder.near(target.tests, (bit) => plan.holds(cube, bit)));
    if (cubes.length === 0 || random.below(3) === 0) found.push(finder.near([shortestTest(target)], () => false));
    if (random.fraction() < GENERATED_SHARE) {
      const host = near.length > 0 && random.below(2) === 0 ? plan.members[near[random.below(near.length)]] : [];
      found.push(
        finder.generate(
          target.fault,
          guide,
          host.flatMap(({ placed }) => [...(placed?.bits ?? [])]),
        ),
      );
    }
    for (const test of found) {
      if (test && !target.tests.some((known) => sameBits(known, test))) target.tests.push(test);
    }
    while (target.tests.length > TESTS_KEPT) {
      const shortest = shortestTest(target);
      const oldestSpare = target.tests.findIndex((test) => test !== placed && test !== shortest);
      target.tests.splice(oldestSpare, 1);
    }
    this.replace(target);
  }

  /**
   * Takes out the targets that share one bit with `target`, and sometimes those that need the same cell in a similar
   * cube, and puts them back one by one. A bit that several targets need is freed in no other way.
   */
  ripUpAndReplace(target: TargetFault, temperature: number): void {
    const { plan, random } = this;
    if (!target.placed) {
      this.replace(target);
      return;
    }
    const rippedUp = this.neighboursOf(target.cube, target.placed);
    if (rippedUp.length > MAX_RIPPED_UP) return;

    const before = plan.cost;
    const earlier = rippedUp.map((moved) => ({
      moved,
      cube: moved.cube,
      test: moved.placed,
      rank: (moved.placed?.bits.length ?? 0) * (0.5 + random.fraction()),
    }));
    for (const moved of rippedUp) plan.remove(moved);
    const limit = before - temperature * Math.log(1 - random.fraction());
    let risks = 0;
    for (const { moved } of earlier.sort((a, b) => b.rank - a.rank)) {
      risks += this.replace(moved);
      if (plan.cost + risks > limit) break;
    }
    if (plan.cost + risks <= limit) return;
    for (const moved of rippedUp) plan.remove(moved);
    for (const placement of earlier) plan.place(placement.moved, placement);
  }

  /** Spends up to `budget` steps on the targets, which must have tests and be in open cubes or in none. */
  async improve(targets: TargetFault[], budget: number, reportProgress: () => Promise<void>): Promise<void> {
    const { plan, random } = this;
    const start = this.steps;
    const turns = TURNS_PER_TARGET * targets.length;
    let testSteps = 0;
    for (let turn = 0; turn < turns && this.steps - start < budget; turn++) {
      if (turn % 256 === 0) await reportProgress();
      const target = targets[random.below(targets.length)];
      const spent = this.steps;
      if (testSteps < NEW_TEST_SHARE * (spent - start + 1)) {
        // A target with no bit of its own has little to gain.
        if (target.placed && plan.ownBits(target) === 0 && random.below(4) > 0) continue;
        this.findNewTests(target);
        testSteps += this.steps - spent;
      } else {
        const done = Math.max(turn / turns, (spent - start) / budget);
        this.ripUpAndReplace(target, START_TEMPERATURE * (1 - done));
      }
    }
  }

  /** The targets that need a cell picked from the test, in its cube and in up to two others. */
  private neighboursOf(own: number, { bits }: Test): TargetFault[] {
    const { plan, random } = this;
    const bit = bits[random.below(bits.length)];
    const first = random.below(plan.size);
    const wanted = 1 + random.below(3);
    const cubes = [own];
    for (let turn = 0; turn < plan.size && cubes.length < wanted; turn++) {
      const cube = (first + turn) % plan.size;
      if (cube !== own && plan.isOpen(cube) && (plan.holds(cube, bit) || plan.holds(cube, bit ^ 1))) cubes.push(cube);
    }
    plan.steps += cubes.reduce((sum, cube) => sum + 8 * plan.members[cube].length, 64);
    return cubes.flatMap((cube) => {
      const held = plan.holds(cube, bit) ? bit : bit ^ 1;
      return plan.members[cube].filter(({ placed }) => placed?.bits.includes(held));
    });
  }
}
