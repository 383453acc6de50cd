/**
 * Test generation: a small set of cubes that detects every fault that has a test, however its X bits are filled.
 *
 * Faults are fitted into cubes, the hardest first, and then cubes are removed whose faults fit elsewhere. Only the
 * fault simulator calls a fault detected. All budgets count steps and not time, so the result is always the same.
 */
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { Random } from '../../base/random.js';
import { FaultGrader } from '../../faults/fault-grader.js';
import {
  countWithStatus,
  type FaultRows,
  FaultStatus,
  type FaultTable,
  rowsWithStatus,
} from '../../faults/fault-table.js';
import { type CubeSet, countCareBits, createCubes, joinCubes } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TestSearch } from '../search/test-search.js';
import { CubePool } from './cube-pool.js';
import { CubeRemover } from './cube-remover.js';
import { Fitter } from './fitter.js';
import { rankByHardness } from './hardness.js';
import { Placer } from './placer.js';

/** Before each share of the faults, those that the cubes detect already are dropped. */
const TIERS = [1 / 8, 1 / 4, 1 / 2, 1];
/** At normal effort. A second has about 40 million steps. */
const REMOVAL_STEPS = { least: 4e7, perFault: 1000, shareOfFitting: 0.5 };
const PROOF_STEPS = { least: 1e9, perFault: 20_000 };
/** Shares of the removal's steps. A round loses faults that had no test of their own, and the later ones lose few. */
const ROUNDS = [0.4, 0.3, 0.2, 0.1];
/** A fault that this many cubes detect needs no test of its own. */
const SPARE_DETECTIONS = 2;
const MAX_POOL_BYTES = 2 ** 30;

export interface GenerationOptions extends ProgressOptions {
  /** Scales the compaction, and above 1 the proofs too. 1 is normal. */
  effort?: number;
  /** The steps for faults that a short search leaves open. Those that are left when they run out are aborted. */
  proofSteps?: number;
  /** Cubes that would take more memory than this together are compacted in several batches. */
  poolBytes?: number;
}

export interface GeneratedTests {
  cubes: CubeSet;
  /** None is `undetected`. */
  faults: FaultTable;
  /** Every cube makes the model's `contentions` 0, but for those at these places, for which no way was found. */
  unavoidable: number[];
}

/** Makes and compacts as many cubes as fit in memory together. */
class Batch {
  private readonly fitter: Fitter;
  private placed = 0;

  constructor(
    private readonly search: TestSearch,
    private readonly grader: FaultGrader,
    private readonly placer: Placer,
    private readonly pool: CubePool,
    private readonly status: Uint8Array,
  ) {
    this.fitter = new Fitter(search, pool);
  }

  async fill(order: FaultRows, options: ProgressOptions): Promise<void> {
    const { status } = this;
    const progress = stageProgress('generating tests', options);
    const detectedBefore = countWithStatus({ status }, FaultStatus.detected);
    let from = 0;
    for (const share of TIERS) {
      const tier = order.subarray(from, Math.ceil(share * order.length));
      const missing = await this.findMissing(tier);
      this.placed += tier.length - missing.length;
      for (const [at, fault] of missing.entries()) {
        await this.place(fault);
        const done = (from + (tier.length * at) / missing.length) / order.length;
        if (at % 16 === 0) await progress(done, (100 * (detectedBefore + this.placed)) / status.length);
      }
      from += tier.length;
    }
  }

  /** Gives the best cubes that it came upon. They detect all of `rows`. */
  async compact(rows: FaultRows, steps: number, options: ProgressOptions): Promise<CubeSet> {
    const { pool, grader, status } = this;
    const { network } = this.search;
    const progress = stageProgress('removing vectors', options);
    const coverage = (100 * countWithStatus({ status }, FaultStatus.detected)) / status.length;
    const remover = new CubeRemover(this.search, pool, this.fitter, new Random(1));
    const start = network.steps;
    const report = (): Promise<void> => progress(Math.min(1, (network.steps - start) / steps), coverage);
    let best = pool.toCubeSet();
    for (const share of ROUNDS) {
      const { counts } = await grader.detections(rows, pool.toCubeSet(), SPARE_DETECTIONS);
      for (const [place, fault] of rows.entries()) {
        const placement = pool.placements[fault];
        if (placement && counts[place] === SPARE_DETECTIONS) pool.remove(placement);
      }
      await this.repair(rows);
      await remover.removeUntil(network.steps + share * steps, report);
      const isWhole = await this.repair(rows);
      const cubes = pool.toCubeSet();
      if (isWhole && (cubes.vectors - best.vectors || countCareBits(cubes) - countCareBits(best)) < 0) best = cubes;
    }
    return best;
  }

  /** Those of `rows` that the cubes do not detect. The others are marked as detected. */
  private async findMissing(rows: FaultRows): Promise<FaultRows> {
    if (this.pool.cubes.length === 0) return rows;
    const { counts } = await this.grader.detections(rows, this.pool.toCubeSet(), 1);
    for (const [place, fault] of rows.entries()) if (counts[place] > 0) this.status[fault] = FaultStatus.detected;
    return rows.filter((_, place) => counts[place] === 0);
  }

  private async place(fault: number): Promise<void> {
    this.status[fault] = await this.placer.place(fault, this.pool, this.fitter);
    if (this.status[fault] === FaultStatus.detected) this.placed++;
  }

  /** Only adds bits, so it loses no other fault. False if some fault found no place. */
  private async repair(rows: FaultRows): Promise<boolean> {
    const { pool, placer, fitter } = this;
    let isWhole = true;
    for (const fault of await this.findMissing(rows)) {
      pool.disown(fault);
      if ((await placer.place(fault, pool, fitter)) !== FaultStatus.detected) isWhole = false;
    }
    return isWhole;
  }
}

/** Aims at the `undetected` faults, and leaves the others as they are. */
export async function generateTests(
  model: ScanModel,
  faults: FaultTable,
  options: GenerationOptions = {},
): Promise<GeneratedTests> {
  const { effort = 1, poolBytes = MAX_POOL_BYTES } = options;
  const proofSteps = Math.max(1, effort) * (PROOF_STEPS.least + PROOF_STEPS.perFault * faults.size);
  const targets = rowsWithStatus(faults, FaultStatus.undetected);
  const status = faults.status.slice();
  const search = new TestSearch(model, faults);
  const grader = new FaultGrader(model, faults);
  try {
    const ranking = await rankByHardness(search, grader, targets);
    const placer = new Placer(model, search, ranking, { steps: options.proofSteps ?? proofSteps });
    const batches = [createCubes(0, model.cells.length)];
    for (let left = ranking.order; left.length > 0; ) {
      const batch = new Batch(search, grader, placer, new CubePool(search.network, faults.size, poolBytes), status);
      const before = search.network.steps;
      await batch.fill(left, options);
      const detected = left.filter((fault) => status[fault] === FaultStatus.detected);
      const { least, perFault, shareOfFitting } = REMOVAL_STEPS;
      const steps = least + perFault * detected.length + shareOfFitting * (search.network.steps - before);
      batches.push(await batch.compact(detected, effort * steps, options));
      left = left.filter((fault) => status[fault] === FaultStatus.undetected);
    }

    const cubes = joinCubes(batches);
    const { counts } = await grader.detections(targets, cubes, 1);
    for (const [place, fault] of targets.entries()) {
      const isDetected = counts[place] > 0;
      if (status[fault] !== FaultStatus.aborted && isDetected !== (status[fault] === FaultStatus.detected)) {
        throw new Error(`the search and the simulator disagree on fault ${fault}`);
      }
      if (isDetected) status[fault] = FaultStatus.detected;
    }
    return { cubes, faults: { ...faults, status }, unavoidable: placer.unavoidable };
  } finally {
    await grader.close();
  }
}
