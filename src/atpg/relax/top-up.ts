/**
 * Relaxation keeps faults at the scan cells, where unknown bits beside them can still hide them from the verdict. This
 * adds cubes until the verdict sees all that it sees with the unrelaxed vectors.
 */
import { popCount } from '../../base/bits.js';
import { responsePoints } from '../../faults/error-simulator.js';
import { listErrors } from '../../faults/fault-errors.js';
import { type FaultRows, type FaultTable, faultAt, lostFaults } from '../../faults/fault-table.js';
import type { ReportProgress } from '../../faults/grade.js';
import type { VerdictGrading } from '../../faults/grade-verdict.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import { type CubeSet, joinCubes, selectVectors } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { guardedTest, markExposed } from './guarded-test.js';

const ROUNDS = 32;
/** The unrelaxed vectors that are tried for one fault: each first as a cube, and then whole. */
const SOURCES = 3;

/** Some vectors, and what a test that applies them sees. */
export interface GradedTest {
  vectors: CubeSet;
  view: VerdictView;
  grading: VerdictGrading;
}

type Trial = Pick<GradedTest, 'grading'>;

export interface TopUpJob<T extends Trial> {
  model: ScanModel;
  /** The faults, graded with the given patterns. These must reach the scan cells, at least. */
  given: FaultTable;
  unrelaxed: GradedTest;
  cubes: CubeSet;
  /** Encodes the cubes, and grades the test that results. */
  tryCubes(cubes: CubeSet): Promise<T>;
  progress: ReportProgress;
}

/** An unrelaxed vector, and the point at which it shows a fault. */
interface Source {
  vector: number;
  point: number;
}

class TopUp<T extends Trial> {
  private readonly nodes: Int32Array;
  private readonly exposed: Uint8Array;
  private readonly added: CubeSet[] = [];
  /** By fault: the sources that are left, each twice. */
  private readonly untried = new Map<number, (Source & { isWhole: boolean })[]>();
  private readonly described = new Map<number, { windows: Int32Array; syndromes: Int32Array }>();

  constructor(private readonly job: TopUpJob<T>) {
    this.nodes = responsePoints(job.model);
    this.exposed = markExposed(job.model.graph);
  }

  async run(): Promise<T> {
    const { given, unrelaxed, cubes, tryCubes, progress } = this.job;
    for (let round = 0; ; round++) {
      await progress(round / ROUNDS);
      const test = await tryCubes(joinCubes([cubes, ...this.added]));
      const { atCells, atVerdict } = test.grading;
      const lost = new Set([...lostFaults(unrelaxed.grading.atVerdict, atVerdict), ...lostFaults(given, atCells)]);
      await this.findSources(Int32Array.from(lost).filter((fault) => !this.untried.has(fault)));
      const hopeful = [...lost].filter((fault) => this.untried.get(fault)?.length);
      if (hopeful.length === 0 || round === ROUNDS) return test;
      for (const fault of hopeful) {
        await progress(round / ROUNDS);
        this.add(this.nextCubeFor(fault));
      }
    }
  }

  private describe(vector: number): { windows: Int32Array; syndromes: Int32Array } {
    let found = this.described.get(vector);
    if (!found) {
      found = { windows: new Int32Array(this.nodes.length), syndromes: new Int32Array(this.nodes.length) };
      this.job.unrelaxed.view.describe(vector, found.windows, found.syndromes);
      this.described.set(vector, found);
    }
    return found;
  }

  /** The best are those where the verdict sees the error, and the fault makes nothing unknown. */
  private async findSources(faults: FaultRows): Promise<void> {
    const { model, given, unrelaxed } = this.job;
    const points = this.nodes.length;
    const errors = await listErrors(model, given, faults, unrelaxed.vectors);
    errors.forEach(({ wrong, unknown }, at) => {
      const doubtful = new Set(unknown.map((bit) => Math.floor(bit / points)));
      const rankOf = ({ vector, point }: Source): number =>
        (this.describe(vector).syndromes[point] === 0 ? 2 : 0) + Number(doubtful.has(vector));
      const ranked = wrong
        .map((bit) => ({ vector: Math.floor(bit / points), point: bit % points }))
        .sort((a, b) => rankOf(a) - rankOf(b));
      const sources: Source[] = [];
      for (const source of ranked) {
        if (sources.length < SOURCES && sources.every(({ vector }) => vector !== source.vector)) sources.push(source);
      }
      this.untried.set(
        faults[at],
        sources.flatMap((source) => [false, true].map((isWhole) => ({ ...source, isWhole }))),
      );
    });
    this.described.clear();
  }

  private nextCubeFor(fault: number): CubeSet {
    const { model, given, unrelaxed } = this.job;
    const [{ vector, point, isWhole }] = this.untried.get(fault)?.splice(0, 1) ?? [];
    const whole = selectVectors(unrelaxed.vectors, [vector]);
    if (isWhole) return whole;
    const { windows } = this.describe(vector);
    const sharingWindow = [...this.nodes].filter((node, at) => this.exposed[node] && windows[at] === windows[point]);
    return guardedTest(model, this.exposed, whole, faultAt(given, fault), this.nodes[point], sharingWindow);
  }

  /** Merges the cube into the added one that it fits with the fewest new bits. */
  private add(cube: CubeSet): void {
    let best: CubeSet | undefined;
    let fewest = Number.POSITIVE_INFINITY;
    for (const other of this.added) {
      if (cube.care.some((care, at) => care & other.care[at] & (cube.value[at] ^ other.value[at]))) continue;
      const newBits = cube.care.reduce((sum, care, at) => sum + popCount(care & ~other.care[at]), 0);
      if (newBits < fewest) [best, fewest] = [other, newBits];
    }
    if (!best) this.added.push(cube);
    for (let at = 0; best && at < cube.stride; at++) {
      best.care[at] |= cube.care[at];
      best.value[at] |= cube.value[at];
    }
  }
}

/** The last test that was tried. It still loses faults if no cube was found for them. */
export function topUp<T extends Trial>(job: TopUpJob<T>): Promise<T> {
  return new TopUp(job).run();
}
