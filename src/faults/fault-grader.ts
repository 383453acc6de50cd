/**
 * Simulates many faults on many vectors, with the SIMD kernel and on all cores. The results are those of
 * `FaultSimulator`. Each fault's are exact by themselves, so the clock may decide how the work is divided.
 *
 * The vectors go in rounds. In a round, each thread takes the undetected faults of some of the fanout-free regions.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { workerCount, workersThatFit } from '../base/workers.js';
import { type CubeSet, sliceVectors } from '../patterns/cube-set.js';
import type { FaultRows, FaultTable } from './fault-table.js';
import type { ReportProgress } from './grade.js';
import { type Detections, FaultKernel, type KernelFaults, PASS_VECTORS } from './kernel/fault-kernel.js';
import { GradingPool } from './kernel/grading-pool.js';
import { type Columns, type GradedModel, type ReducedGraph, reduceGraph, regionOf } from './kernel/reduced-graph.js';

export type { Columns, Detections, GradedModel };

/** Starting workers takes about this long, so they are started only after as much work, and with as much in sight. */
const START_MILLISECONDS = 100;
/** One pass over this many faults takes longer than that. */
const MANY_FAULTS = 300_000;
/** A thread gets at least this many faults times passes, which take about as long as the messages to it. */
const MIN_SHARE = 2000;
const ROUND_MILLISECONDS = 100;
const MAX_ROUND_PASSES = 32;
/** For the workers' kernels together. */
const MAX_WORKER_BYTES = 2 ** 30;
/** Neighbouring regions go to one thread, since they hand lanes on to each other and read the same gates. */
const REGIONS_TOGETHER = 32;

export class FaultGrader {
  private readonly graph: ReducedGraph;
  /** By row. */
  private readonly sites: Int32Array;
  private readonly conditions: Int32Array;
  private readonly kernel: FaultKernel;
  private pool: GradingPool | undefined;
  private millisecondsSpent = 0;

  constructor(
    model: GradedModel,
    readonly faults: FaultTable,
    columns?: Columns,
  ) {
    ({ graph: this.graph, sites: this.sites, conditions: this.conditions } = reduceGraph(model, faults, columns));
    this.kernel = new FaultKernel(this.graph, faults.size);
  }

  /** By place in `rows`. A fault is simulated until `enough` vectors have detected it. One call runs at a time. */
  async detections(rows: FaultRows, vectors: CubeSet, enough: number, progress?: ReportProgress): Promise<Detections> {
    this.checkFit(vectors);
    const wanted = Math.min(enough, vectors.vectors);
    const counts = new Int32Array(rows.length);
    const first = new Int32Array(rows.length).fill(-1);
    let left: Int32Array = rows.map((_, place) => place);
    if (rows.length >= MANY_FAULTS) await this.startWorkers().catch(workAlone);

    for (let start = 0, passes = 1; start < vectors.vectors && left.length > 0; ) {
      const began = performance.now();
      const round = sliceVectors(vectors, start, start + passes * PASS_VECTORS);
      const pause = async (done: number): Promise<void> => {
        if (this.pool && !this.pool.ready) await nextTurn();
        await progress?.((start + done) / vectors.vectors);
      };
      const shares = this.divide(left, rows, passes);
      const faults = shares.map((places) => this.select(places.map((place) => rows[place])));
      const results = await this.simulate(faults, round, wanted, pause);
      for (const [thread, found] of results.entries())
        addDetections({ counts, first }, shares[thread], found, start, wanted);
      left = left.filter((place) => counts[place] < wanted);
      start += round.vectors;

      const elapsed = performance.now() - began;
      this.millisecondsSpent += elapsed;
      const inSight = left.length > 0 ? (elapsed * (vectors.vectors - start)) / round.vectors : 0;
      const pays = this.millisecondsSpent + Math.min(inSight, 3 * this.millisecondsSpent) >= 3 * START_MILLISECONDS;
      if (pays && !this.pool) this.startWorkers().catch(workAlone);
      passes = Math.min(Math.ceil((passes * ROUND_MILLISECONDS) / elapsed), 4 * passes, MAX_ROUND_PASSES);
    }
    return { counts, first };
  }

  /**
   * `detections` with `enough` at 1, and the work that it took, in about one step for each gate evaluated. It keeps to
   * one thread, so that a budget which is based on the steps comes out the same on every machine.
   */
  async measure(rows: FaultRows, vectors: CubeSet, progress?: ReportProgress): Promise<Detections & { steps: number }> {
    this.checkFit(vectors);
    const { kernel } = this;
    const before = kernel.steps;
    const found = await kernel.simulate(
      this.select(rows),
      vectors,
      1,
      progress && ((done) => progress(done / vectors.vectors)),
    );
    return { ...found, steps: kernel.steps - before };
  }

  /** `detections` does this by itself when it pays. The calling thread is one of the `threads`. */
  async startWorkers(threads = workerCount()): Promise<void> {
    const { bytes } = this.kernel;
    const workers = Math.min(threads - 1, Math.floor(MAX_WORKER_BYTES / bytes), workersThatFit(bytes));
    if (workers > 0) this.pool ??= new GradingPool(this.graph, this.sites.length, workers);
    await this.pool?.started;
  }

  /** Ends the workers. The grader can still be used, and then needs closing again. */
  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    this.millisecondsSpent = 0;
    await pool?.close();
  }

  private select(rows: FaultRows): KernelFaults {
    return { sites: rows.map((row) => this.sites[row]), conditions: rows.map((row) => this.conditions[row]) };
  }

  private checkFit({ cells }: CubeSet): void {
    if (cells !== this.graph.cells) throw new Error('the vectors do not fit the model');
  }

  private divide(places: Int32Array, rows: FaultRows, passes: number): Int32Array[] {
    const available = this.pool?.ready ? 1 + this.pool.workers : 1;
    const threads = Math.min(available, Math.floor((places.length * passes) / MIN_SHARE));
    if (threads <= 1) return [places];
    const shares = Array.from({ length: threads }, (): number[] => []);
    for (const place of places) {
      shares[Math.floor(regionOf(this.graph, this.sites[rows[place]]) / REGIONS_TOGETHER) % threads].push(place);
    }
    return shares.map((share) => Int32Array.from(share));
  }

  /** The first share is this thread's. */
  private simulate(
    [own, ...others]: KernelFaults[],
    vectors: CubeSet,
    enough: number,
    pause: (done: number) => Promise<void>,
  ): Promise<Detections[]> {
    const { pool, kernel } = this;
    const sent = pool ? others.map((faults) => pool.simulate(faults, vectors, enough)) : [];
    return Promise.all([kernel.simulate(own, vectors, enough, pause), ...sent]);
  }
}

/** Workers that could not start never become ready, and the calling thread finds the same without them. */
function workAlone(): void {}

/** Adds what was `found` for some `places` in the round that began at vector `start`. */
function addDetections(total: Detections, places: Int32Array, found: Detections, start: number, enough: number): void {
  for (let at = 0; at < places.length; at++) {
    if (found.counts[at] === 0) continue;
    const place = places[at];
    if (total.counts[place] === 0) total.first[place] = start + found.first[at];
    total.counts[place] = Math.min(enough, total.counts[place] + found.counts[at]);
  }
}
