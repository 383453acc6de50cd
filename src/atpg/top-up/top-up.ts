/**
 * A fault that reaches a scan cell can still be hidden from the verdict, by the unknown bits beside it. This finds more
 * cubes for such faults. The test's own vectors stay as they are.
 *
 * Most faults were merely unlucky, so the first cubes come from the test generator, which packs many faults into few.
 * Each fault that is left then gets a cube of its own that holds the unknowns back, and another if that fails.
 */
import { popCount } from '../../base/bits.js';
import { responsePoints } from '../../faults/error-simulator.js';
import { FaultStatus, type FaultTable, faultAt, lostFaults } from '../../faults/fault-table.js';
import type { ReportProgress } from '../../faults/grade.js';
import { type CubeSet, joinCubes, selectVectors } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { generateTests } from '../generate/generate-tests.js';
import { findShowings, type GradedTest, type Showing } from './graded-test.js';
import { guardedTest, markExposed } from './guarded-test.js';
import { QuietTests, unknownsBeside } from './quiet-test.js';

/** For one fault: the vectors of the reference that are tried, each first as a cube and then whole, and new tests. */
const SOURCES = 2;
const SEARCHES = 3;
const ROUNDS = 12;
/** The search ends after this many rounds that show no more faults. */
const PATIENCE = 4;
/** Little compaction, since the faults are few. */
const EFFORT = 0.1;

export interface Trial {
  test: GradedTest;
  /** What it takes to store. */
  bits: number;
  /** By vector of the test: the added cube that it applies, if any. */
  cubeAt(vector: number): number | undefined;
}

export interface TopUpJob<T extends Trial> {
  /** With the contentions that new cubes must rule out. */
  model: ScanModel;
  /** Not yet graded. */
  faults: FaultTable;
  /** Without added cubes. All that its scan cells show is wanted. */
  first: T;
  /** Another test, whose verdict's faults are wanted too. Its vectors show how they can be had. */
  reference?: GradedTest;
  /** Grades the test with these cubes added. `undefined` if they cannot be. */
  tryCubes(cubes: CubeSet): Promise<T | undefined>;
  progress: ReportProgress;
}

/** What has been tried for one fault. */
interface History {
  sources: (Showing & { isWhole: boolean })[];
  searches: number;
  /** The points that were unknown beside it. */
  noisy: Set<number>;
  cube?: CubeSet;
}

/** Merges each cube into the one that it fits with the fewest new bits. */
function merge(cubes: readonly CubeSet[]): CubeSet[] {
  const merged: CubeSet[] = [];
  for (const cube of cubes) {
    let best: CubeSet | undefined;
    let fewest = Number.POSITIVE_INFINITY;
    for (const other of merged) {
      if (cube.care.some((care, at) => care & other.care[at] & (cube.value[at] ^ other.value[at]))) continue;
      const newBits = cube.care.reduce((sum, care, at) => sum + popCount(care & ~other.care[at]), 0);
      if (newBits < fewest) [best, fewest] = [other, newBits];
    }
    if (!best) merged.push(selectVectors(cube, [0]));
    for (let at = 0; best && at < cube.stride; at++) {
      best.care[at] |= cube.care[at];
      best.value[at] |= cube.value[at];
    }
  }
  return merged;
}

class TopUp<T extends Trial> {
  private readonly histories = new Map<number, History>();
  private readonly nodes: Int32Array;
  private readonly exposed: Uint8Array;
  private readonly quiet: QuietTests;

  constructor(private readonly job: TopUpJob<T>) {
    this.nodes = responsePoints(job.model);
    this.exposed = markExposed(job.model.graph);
    this.quiet = new QuietTests(job.model, job.faults);
  }

  async run(): Promise<T> {
    const { model, faults, first, tryCubes, progress } = this.job;
    const status = new Uint8Array(faults.size).fill(FaultStatus.detected);
    for (const fault of missedBy(first, this.job)) status[fault] = FaultStatus.undetected;
    const { cubes: plain } = await generateTests(model, { ...faults, status }, { effort: EFFORT });
    let best = { trial: first, cubes: plain, round: 0 };
    let cubes = plain;
    for (let round = 0; round < ROUNDS && round - best.round < PATIENCE; round++) {
      await progress(round / ROUNDS);
      const trial = (cubes.vectors > 0 && (await tryCubes(cubes))) || first;
      if (this.missed(trial) < this.missed(best.trial)) best = { trial, cubes, round };
      if (!(await this.replaceCubes(trial))) break;
      cubes = joinCubes([plain, ...merge([...this.histories.values()].flatMap(({ cube }) => cube ?? []))]);
    }
    return best.trial === first ? first : this.prune(best.trial, best.cubes);
  }

  private missed(trial: T): number {
    return missedBy(trial, this.job).length;
  }

  /** Gives each missed fault its next cube. False if none has one. */
  private async replaceCubes(trial: T): Promise<boolean> {
    const { model, faults, reference } = this.job;
    const missed = missedBy(trial, this.job);
    const fresh = missed.filter((fault) => !this.histories.has(fault));
    const known = reference ? await findShowings(model, faults, fresh, reference) : [];
    fresh.forEach((fault, at) => {
      const seen = known[at]?.filter(({ isSeen }) => isSeen).slice(0, SOURCES) ?? [];
      const sources = seen.flatMap((showing) => [false, true].map((isWhole) => ({ ...showing, isWhole })));
      this.histories.set(fault, { sources, searches: 0, noisy: new Set() });
    });
    const showings = await findShowings(model, faults, missed, trial.test);
    let isHopeful = false;
    for (const [at, fault] of missed.entries()) {
      const history = this.histories.get(fault) as History;
      for (const showing of showings[at].slice(0, SOURCES)) {
        for (const point of unknownsBeside(model, trial.test.vectors, showing)) history.noisy.add(point);
      }
      history.cube = this.nextCube(fault, history);
      isHopeful ||= history.cube !== undefined;
    }
    return isHopeful;
  }

  private nextCube(fault: number, history: History): CubeSet | undefined {
    const { model, faults, reference } = this.job;
    const source = history.sources.shift();
    if (!source || !reference) {
      return history.searches++ < SEARCHES ? this.quiet.find(fault, [...history.noisy]) : undefined;
    }
    const { vector, point, windows, isWhole } = source;
    const whole = selectVectors(reference.vectors, [vector]);
    if (isWhole) return whole;
    const sharingWindow = [...this.nodes].filter((node, at) => this.exposed[node] && windows[at] === windows[point]);
    return guardedTest(model, this.exposed, whole, faultAt(faults, fault), this.nodes[point], sharingWindow);
  }

  /** Drops the cubes that did not help, if the others do as well without them. */
  private async prune(trial: T, cubes: CubeSet): Promise<T> {
    const { model, faults, first, tryCubes } = this.job;
    const left = new Set(missedBy(trial, this.job));
    const regained = missedBy(first, this.job).filter((fault) => !left.has(fault));
    const choices = (await findShowings(model, faults, regained, trial.test)).map((showings) =>
      showings.flatMap(({ vector, isSeen }) => (isSeen && trial.cubeAt(vector) !== undefined ? vector : [])),
    );
    const kept = new Set<number>();
    for (const own of choices.sort((a, b) => a.length - b.length)) {
      if (own.length > 0 && !own.some((vector) => kept.has(vector))) kept.add(own[0]);
    }
    if (kept.size === cubes.vectors || kept.size === 0) return trial;
    // Fewer cubes get another fill. If the faults needed the old one, the vectors are kept whole.
    const asCubes = selectVectors(
      cubes,
      Array.from(kept, (vector) => trial.cubeAt(vector) as number),
    );
    for (const fewer of [asCubes, selectVectors(trial.test.vectors, [...kept])]) {
      const pruned = await tryCubes(fewer);
      if (pruned && this.missed(pruned) <= left.size && pruned.bits < trial.bits) return pruned;
    }
    return trial;
  }
}

/** The wanted faults that a trial's verdict misses. */
export function missedBy(
  { test }: Trial,
  { first, reference }: Pick<TopUpJob<Trial>, 'first' | 'reference'>,
): Int32Array {
  const wanted = [first.test.grading.atCells, ...(reference ? [reference.grading.atVerdict] : [])];
  return Int32Array.from(new Set(wanted.flatMap((table) => [...lostFaults(table, test.grading.atVerdict)])));
}

/** The test that misses the fewest wanted faults. It still misses those for which no cube was found. */
export function topUp<T extends Trial>(job: TopUpJob<T>): Promise<T> {
  return new TopUp(job).run();
}
