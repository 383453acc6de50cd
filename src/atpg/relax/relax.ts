/** Smaller test data from the netlist, with every fault kept that the given patterns detect. */
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { FaultGrader } from '../../faults/fault-grader.js';
import { FaultSimulator } from '../../faults/fault-simulator.js';
import {
  type FaultRows,
  FaultStatus,
  type FaultTable,
  modelOf,
  rowsWithStatus,
  splitByModel,
} from '../../faults/fault-table.js';
import { checkCoverage, grade } from '../../faults/grade.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { Gate } from '../../simulation/circuit.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { freeCostlyBits } from './costly-bits.js';
import { appliedByCube, type Encode, type Encoded } from './encoder.js';
import { growFixedEntries } from './fixed-entries.js';
import { selectNeeded } from './select.js';
import { type Candidate, shrink } from './shrink.js';
import { findTargets, type Simulators, undetectedRows } from './targets.js';

const MAX_CELLS = 2 ** 28;
const SEEDS = 512;
/** With 10,000 vectors, about 400 seeds for s5378 and 40 for s38417. */
const SEED_STEPS = 4e7;
const FINALISTS = 8;
/** The faults that the finalists may leave between them. */
const FINALIST_FAULTS = 256;
const COSTLY_BIT_ROUNDS = 4;

export interface RelaxOptions<E extends Encoded> extends ProgressOptions {
  encode: Encode<E>;
  /** False keeps the vectors whole, and only drops those that are not needed. */
  relax: boolean;
  /** The pseudo-random vectors that are applied first, from seed 0, 1, 2 and so on. Several seeds are tried. */
  random?(seed: number): CubeSet;
  /** Scales the searches: 1 is normal. */
  effort?: number;
  /** How many more vectors than were given may be applied, where the format has them for next to nothing. */
  spareVectors?: number;
  /** The patterns are scanpack's own, so they aim at nothing but the faults. */
  isOwn?: boolean;
  /** The faults graded with the given patterns, if the caller has that already. */
  graded?: FaultTable;
}

export interface Relaxed<E extends Encoded> {
  /** What to store. There may be no vectors at all. */
  cubes: CubeSet;
  /** What `encode` gave for `cubes`, unless there are none. Its fill counts: other parameters may lose faults. */
  encoded?: E;
  /** For `random`. */
  seed: number;
  /** The faults, graded with the given patterns. */
  given: FaultTable;
  /** The same, graded with the pseudo-random vectors and the stored ones as applied. */
  applied: FaultTable;
  notes: string[];
}

export function checkRelaxable({ cycles, orderReason, transitions }: ScanModel, cubes: CubeSet): void {
  if (cycles > 1 && !transitions) {
    const remedy = 'give --faults transition to keep the transition faults that they detect';
    throw new ScanpackError(
      'unsupported',
      `cannot relax or drop patterns that have ${cycles} capture cycles for stuck-at faults alone\n  ${remedy}`,
    );
  }
  if (orderReason) {
    throw new ScanpackError(
      'unsupported',
      `cannot relax or drop patterns: ${orderReason}\n  build without --relax, --random and --max-vectors`,
    );
  }
  if (cubes.vectors * cubes.cells > MAX_CELLS) {
    throw new ScanpackError(
      'limit-exceeded',
      `cannot relax more than ${grouped(MAX_CELLS)} cells in all vectors together`,
    );
  }
}

export function isRelaxable(model: ScanModel, cubes: CubeSet): boolean {
  try {
    checkRelaxable(model, cubes);
    return true;
  } catch (error) {
    if (error instanceof ScanpackError) return false;
    throw error;
  }
}

interface Start {
  seed: number;
  /** The faults that the seed's vectors miss. */
  left: FaultRows;
}

/** The seeds that leave the fewest faults: one, or several when relaxing for each of them is cheap. */
async function bestSeeds(grader: FaultGrader, faults: FaultRows, options: RelaxOptions<Encoded>): Promise<Start[]> {
  const { random, effort = 1 } = options;
  if (!random) return [{ seed: 0, left: faults }];
  const progress = stageProgress('simulating pseudo-random vectors', options);
  const trial = await grader.measure(faults, random(0), () => progress(0));
  const seeds = Math.min(SEEDS, Math.ceil((effort * SEED_STEPS) / trial.steps));
  let best: Start[] = [];
  for (let seed = 0; seed < seeds; seed++) {
    const report = (done: number): Promise<void> => progress((seed + done) / seeds);
    const found = seed === 0 ? trial : await grader.detections(faults, random(seed), 1, report);
    const left = undetectedRows(faults, found, grader.faults);
    if (left.length === 0) return [{ seed, left }];
    best = [...best, { seed, left }].sort((a, b) => a.left.length - b.left.length).slice(0, FINALISTS);
  }
  return best.filter(({ left }, rank) => rank === 0 || (rank + 1) * left.length <= FINALIST_FAULTS);
}

/** Frees the bits that the format says cost most, for as long as the payload shrinks. */
async function relaxCostlyBits<E extends Encoded>(
  simulators: Simulators,
  faults: FaultRows,
  start: Candidate<E>,
  options: RelaxOptions<E>,
): Promise<Candidate<E>> {
  const rounds = Math.ceil(COSTLY_BIT_ROUNDS * (options.effort ?? 1));
  if (!start.encoded.bitCosts) return start;
  let best = start;
  const progress = stageProgress('freeing the costliest bits', options);
  for (let round = 0; round < rounds && best.encoded.bitCosts; round++) {
    const report = (done: number): Promise<void> => progress((round + done) / rounds);
    const cubes = await freeCostlyBits(
      simulators,
      faults,
      appliedByCube(best.encoded),
      best.encoded.bitCosts(),
      report,
    );
    const encoded = await options.encode(cubes);
    if (encoded.payloadBits >= best.encoded.payloadBits) break;
    best = { cubes, encoded };
  }
  return best;
}

async function findSmallest<E extends Encoded>(
  simulators: Simulators,
  faults: FaultRows,
  given: CubeSet,
  options: RelaxOptions<E>,
): Promise<Candidate<E>> {
  const { encode, effort = 1 } = options;
  const targets = await findTargets(
    simulators.simulator,
    faults,
    given,
    stageProgress('finding what each vector detects', options),
  );
  const cubes = await selectNeeded(simulators.grader, targets, given, stageProgress('dropping vectors', options));
  const whole = { cubes, encoded: await encode(cubes) };
  if (!options.relax) return whole;
  const relaxed = await shrink({
    ...simulators,
    given,
    targets,
    encode,
    effort,
    spareVectors: options.spareVectors ?? 0,
    progress: stageProgress('relaxing', options),
  });
  const smaller = relaxed.encoded.payloadBits < whole.encoded.payloadBits ? relaxed : whole;
  const freed = await relaxCostlyBits(simulators, faults, smaller, options);
  if (!freed.encoded.entryCosts) return freed;
  const progress = stageProgress('shrinking the table', options);
  return growFixedEntries(simulators, faults, freed, { encode, effort, progress });
}

/** The seed for which the least has to be stored to detect the `wanted` faults. */
async function findBestStart<E extends Encoded>(
  model: ScanModel,
  faults: FaultTable,
  wanted: FaultRows,
  given: CubeSet,
  options: RelaxOptions<E>,
): Promise<{ seed: number; stored?: Candidate<E> }> {
  const grader = new FaultGrader(model, faults);
  const simulators = { simulator: new FaultSimulator(model, faults), grader };
  // An encoder may start as many workers as there is address space for, so the grader's end first.
  const encode: Encode<E> = (cubes) => grader.close().then(() => options.encode(cubes));
  let best: { seed: number; stored?: Candidate<E> } = { seed: 0 };
  try {
    for (const { seed, left } of await bestSeeds(grader, wanted, options)) {
      const stored = left.length > 0 ? await findSmallest(simulators, left, given, { ...options, encode }) : undefined;
      if (best.stored && stored && stored.encoded.payloadBits >= best.stored.encoded.payloadBits) continue;
      best = { seed, stored };
    }
  } finally {
    await grader.close();
  }
  return best;
}

export function relaxationNotes(
  { graph, cells }: ScanModel,
  faults: FaultTable,
  { random, isOwn }: Pick<RelaxOptions<Encoded>, 'random' | 'isOwn'>,
): string[] {
  const models = splitByModel(faults).map(modelOf).join(' and ');
  const notes = isOwn
    ? []
    : [`only ${models} coverage is kept: the given patterns may catch other defects that these vectors miss`];
  if (graph.types.includes(Gate.unknown)) {
    notes.push(
      'faults that show only through unknown values, as behind closed latches and black boxes, cannot be simulated, so these vectors may miss them',
    );
  }
  if (random && !isOwn && cells.some(({ role }) => role === 'clock' || role === 'drive')) {
    notes.push(
      'the pseudo-random vectors pulse clocks and drive pins in combinations that the given patterns may avoid',
    );
  }
  return notes;
}

/** `faults` is the circuit's table, with none detected yet. */
export async function relaxPatterns<E extends Encoded>(
  model: ScanModel,
  faults: FaultTable,
  cubes: CubeSet,
  options: RelaxOptions<E>,
): Promise<Relaxed<E>> {
  checkRelaxable(model, cubes);
  const given =
    options.graded ?? (await grade(model, faults, cubes, stageProgress('grading the given patterns', options)));
  const detected = rowsWithStatus(given, FaultStatus.detected);
  if (detected.length === 0) {
    const cause = 'the patterns detect no fault in this netlist, so relaxation would keep nothing';
    throw new ScanpackError('bad-input', cause, model.circuit.location);
  }
  const { seed, stored } = await findBestStart(model, faults, detected, cubes, options);
  const vectors = [options.random?.(seed), stored?.encoded.applied].filter((set) => set !== undefined);
  const applied = await grade(model, faults, vectors, stageProgress('grading the applied vectors', options));
  checkCoverage(model, given, applied);
  return {
    cubes: stored?.cubes ?? createCubes(0, cubes.cells),
    encoded: stored?.encoded,
    seed,
    given,
    applied,
    notes: relaxationNotes(model, faults, options),
  };
}
