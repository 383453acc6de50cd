/**
 * Builds cubes with few care bits, leaving to the decoder's fill the faults that it catches anyway.
 *
 * The fill changes when the cubes do. So cubes are closed front to back for as long as the format leaves earlier
 * vectors alone, and what those catch needs no bits later. The rest is repaired until an encoding loses nothing.
 */
import { Random } from '../../base/random.js';
import type { ReportProgress } from '../../faults/grade.js';
import { type CubeSet, selectVectors, valueRow } from '../../patterns/cube-set.js';
import { biasedWord, fillAtRandom } from '../random-fill.js';
import { CubePlan, NOWHERE, type TargetFault } from './cube-plan.js';
import { appliedByCube, type Encode, type Encoded, measureFormat } from './encoder.js';
import { PlanSearch, shortestTest } from './plan-search.js';
import { findUndetectedTargets, type Simulators } from './targets.js';
import { TestFinder } from './test-finder.js';

const TRIAL_FILLS = 8;
const SEARCH_STEPS = 2e8;
const OPENING_PASSES = 3;
const MIN_BATCH_BITS = 1024;
const BATCHES = 16;
const RESERVE = 8;
/** In care bits. A blank vector with a random fill catches faults that would cost more than this. */
const MAX_SPARE_COST = 8;
const REPAIRS = 32;
/** These scale the cost of leaving a fault to the fill. At the end each repair draws anew, so the odds add up. */
const RISK_WEIGHT = 1;
const FINAL_RISK_WEIGHT = 3;

export interface Candidate<E extends Encoded> {
  cubes: CubeSet;
  encoded: E;
}

interface ShrinkJob<E extends Encoded> extends Simulators {
  given: CubeSet;
  targets: TargetFault[];
  encode: Encode<E>;
  effort: number;
  /** Vectors that may be applied beyond the given number. */
  spareVectors: number;
  progress: ReportProgress;
}

function sameRow(a: CubeSet, b: CubeSet, row: number): boolean {
  const other = valueRow(b, row);
  return valueRow(a, row).every((word, at) => word === other[at]);
}

class Shrinker<E extends Encoded> {
  private readonly random = new Random(1);
  private readonly plan: CubePlan;
  private readonly search: PlanSearch;
  /** The closed cubes, in the order in which they are stored. */
  private readonly closed: number[] = [];
  /** The targets that the closed vectors do not detect. */
  private waiting: TargetFault[];
  private fillDensity = 0.5;
  private done = 0;
  /** The cubes from `given.vectors` up to this one are stored even while they are blank. */
  private sparesEnd = 0;

  constructor(private readonly job: ShrinkJob<E>) {
    const { given, simulator } = job;
    this.plan = new CubePlan(given.cells, given.vectors + job.spareVectors);
    this.search = new PlanSearch(this.plan, new TestFinder(simulator, this.random), given, this.random);
    this.waiting = job.targets;
  }

  async run(): Promise<Candidate<E>> {
    const budget = SEARCH_STEPS * this.job.effort;
    await this.placeHardest();
    const traits = await measureFormat(this.job.encode, this.plan.toCubes(this.openCubes()));
    this.plan.vectorCost = traits.vectorCost;
    this.fillDensity = traits.fillDensity;
    const isFillUseful = Math.abs(traits.fillDensity - 0.5) < 0.25;
    if (isFillUseful && traits.vectorCost < MAX_SPARE_COST)
      this.sparesEnd = this.job.given.vectors + this.job.spareVectors;
    for (let pass = 1; pass <= OPENING_PASSES; pass++) {
      await this.replan(RISK_WEIGHT, (0.6 * budget) / OPENING_PASSES);
      this.done = (0.5 * pass) / OPENING_PASSES;
    }
    const total = Math.max(1, this.bitsIn(this.openCubes()));
    const batchBits = Math.max(MIN_BATCH_BITS, total / BATCHES);
    let left = total;
    while (await this.closeBatch(batchBits)) {
      const now = this.bitsIn(this.openCubes());
      await this.replan(RISK_WEIGHT, (0.25 * budget * Math.max(0, left - now)) / total);
      left = now;
      this.done = Math.max(this.done, 0.9 - (0.4 * now) / total);
    }
    await this.replan(FINAL_RISK_WEIGHT, 0.1 * budget);
    return this.repair((0.1 * budget) / REPAIRS);
  }

  private readonly reportProgress = (): Promise<void> => this.job.progress(this.done);

  /**
   * Those in use, in the order in which they would be stored. The sparse ones go first, which fixes much fill for few
   * bits. One in `RESERVE` waits until the end, to leave room for the faults that the fill has missed by then.
   */
  private openCubes(): number[] {
    const { plan } = this;
    const isSpare = (cube: number): boolean => cube >= this.job.given.vectors && cube < this.sparesEnd;
    const cubes = [...plan.members.keys()].filter(
      (cube) => plan.isOpen(cube) && (plan.members[cube].length > 0 || isSpare(cube)),
    );
    const rankOf = (cube: number): number => plan.careBits(cube) + (cube % RESERVE === 0 ? plan.cells : 0);
    const ranks = new Map(cubes.map((cube) => [cube, rankOf(cube)]));
    return cubes.sort((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  }

  private bitsIn(cubes: number[]): number {
    return cubes.reduce((sum, cube) => sum + this.plan.careBits(cube), 0);
  }

  /** The targets that one trial fill of the open cubes misses. A target's own cube does not count. */
  private missedByFill(targets: TargetFault[]): Promise<TargetFault[]> {
    const order = this.openCubes();
    const rows = new Map(order.map((cube, row) => [cube, row]));
    const sixteenths = Math.round(16 * this.fillDensity);
    const vectors = fillAtRandom(this.plan.toCubes(order), () => biasedWord(this.random, sixteenths));
    return findUndetectedTargets(this.job.grader, targets, vectors, this.reportProgress, ({ cube }) => rows.get(cube));
  }

  /** The first plan is plain relaxation: the rarest faults first, each in a given vector that detects it. */
  private async placeHardest(): Promise<void> {
    let left = this.waiting;
    for (let detections = 1; left.length > 0; detections *= 2) {
      for (const [index, target] of left.filter((found) => found.detections <= detections).entries()) {
        if (index % 64 === 0) await this.reportProgress();
        this.search.placeAtSource(target);
      }
      left = await this.missedByFill(left.filter(({ cube }) => cube === NOWHERE));
    }
  }

  /** Estimates how likely the fill is to miss each waiting target, and searches for the plan that suits those odds. */
  private async replan(riskWeight: number, budget: number): Promise<void> {
    const { plan, search } = this;
    const misses = new Map<TargetFault, number>();
    for (let trial = 0; trial < TRIAL_FILLS; trial++) {
      for (const target of await this.missedByFill(this.waiting)) misses.set(target, (misses.get(target) ?? 0) + 1);
    }
    for (const target of this.waiting) {
      if (!misses.has(target)) plan.remove(target);
    }
    const atRisk = [...misses.keys()];
    for (const [target, count] of misses) {
      if (target.tests.length === 0) await this.reportProgress();
      search.ensureTests(target);
      const expected = (riskWeight * shortestTest(target).bits.length * count) / TRIAL_FILLS;
      target.risk = count === TRIAL_FILLS ? Number.POSITIVE_INFINITY : expected;
    }
    for (const target of atRisk.toSorted((a, b) => (a.risk === b.risk ? 0 : b.risk - a.risk))) {
      if (!target.placed && target.risk === Number.POSITIVE_INFINITY) search.findNewTests(target);
      else search.replace(target);
    }
    await search.improve(atRisk, budget, this.reportProgress);
  }

  /** Closes the next cubes whose vectors come out the same whatever follows. False when there are none. */
  private async closeBatch(batchBits: number): Promise<boolean> {
    const { plan, closed } = this;
    const { encode, grader } = this.job;
    const open = this.openCubes();
    let taken = 0;
    let bits = 0;
    for (let wanted = batchBits; ; wanted *= 1.5) {
      while (taken < open.length && bits < wanted) {
        bits += plan.careBits(open[taken]);
        taken++;
      }
      if (taken === open.length) return false;
      const short = appliedByCube(await encode(plan.toCubes([...closed, ...open.slice(0, taken)])));
      const long = appliedByCube(await encode(plan.toCubes([...closed, ...open.slice(0, 2 * taken)])));
      let unchanged = 0;
      while (unchanged < short.vectors && sameRow(short, long, unchanged)) unchanged++;
      if (unchanged <= closed.length) continue;

      // The first cube whose fill moved may be what ends the unchanged stretch, so it must stay as it is too.
      const first = Math.max(0, closed.length - 1);
      for (const cube of open.slice(0, Math.min(taken, unchanged + 1 - closed.length))) {
        plan.close(cube);
        closed.push(cube);
      }
      const vectors = selectVectors(
        short,
        Array.from({ length: unchanged - first }, (_, row) => first + row),
      );
      const movable = this.waiting.filter(({ cube }) => cube === NOWHERE || plan.isOpen(cube));
      this.waiting = await findUndetectedTargets(grader, movable, vectors, this.reportProgress);
      const stillWaiting = new Set(this.waiting);
      for (const target of movable) {
        if (!stillWaiting.has(target)) plan.remove(target);
      }
      return true;
    }
  }

  private async placeForCertain(targets: TargetFault[]): Promise<void> {
    for (const target of targets) {
      await this.reportProgress();
      target.risk = Number.POSITIVE_INFINITY;
      this.search.ensureTests(target);
      this.search.findNewTests(target);
    }
  }

  /**
   * Gives bits to each target that an encoding loses, which then cannot be lost again. After `REPAIRS` rounds it gives
   * them to every target that the cubes leave to the fill, so the next encoding loses none.
   */
  private async repair(budget: number): Promise<Candidate<E>> {
    const { plan, search } = this;
    const { encode, grader, targets } = this.job;
    for (let round = 0; ; round++) {
      const cubes = plan.toCubes([...this.closed, ...this.openCubes()]);
      const encoded = cubes.vectors > 0 ? await encode(cubes) : undefined;
      const relied = encoded && round !== REPAIRS ? encoded.applied : cubes;
      const lost = await findUndetectedTargets(grader, targets, relied, this.reportProgress);
      if (encoded && (lost.length === 0 || round > REPAIRS)) return { cubes, encoded };
      await this.placeForCertain(lost);
      if (round >= REPAIRS) continue;
      // When many are lost, the next fill would lose many more. Trial fills find those faster than encodings do.
      const trials = Math.min(4 * TRIAL_FILLS, Math.floor((lost.length * (round + 1)) / TRIAL_FILLS));
      for (let trial = 0; trial < trials; trial++) {
        const missed = await this.missedByFill(this.waiting.filter(({ cube }) => cube === NOWHERE));
        for (const target of missed) lost.push(target);
        await this.placeForCertain(missed);
      }
      await search.improve(lost, budget, this.reportProgress);
    }
  }
}

export function shrink<E extends Encoded>(job: ShrinkJob<E>): Promise<Candidate<E>> {
  return new Shrinker(job).run();
}
