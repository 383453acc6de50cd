/** Stars that detect every fault that some given vectors do. */
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import { Random } from '../../base/random.js';
import { FaultGrader } from '../../faults/fault-grader.js';
import { FaultStatus, type FaultTable, rowsWithStatus } from '../../faults/fault-table.js';
import { type CubeSet, careBitsOf } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TestSearch } from '../search/test-search.js';
import { Aims, measureLuck } from './aims.js';
import { findBases } from './bases.js';
import type { Star, StarCode } from './star-code.js';
import { StarSearch } from './star-search.js';
import { StarSimulator } from './star-simulator.js';
import { TestSupply } from './test-supply.js';

/** On the ISCAS and ITC circuits, about this many of the faults that luck misses go to a payload word. */
const HARD_FAULTS_PER_WORD = 16;

export interface StarOptions extends ProgressOptions {
  maxVectors: number;
  /** Scales the search: 1 is normal. */
  effort: number;
  /** The way of storing stars whose children never flip these cells. */
  codeFor(frozen: Readonly<Uint8Array>): StarCode;
  /** Whether a star may be applied. */
  accepts?(star: Star, frozen: Readonly<Uint8Array>): boolean;
}

export interface PlannedStars {
  stars: Star[];
  /** By cell. */
  frozen: Uint8Array;
}

/**
 * `faults` is graded with the `given` vectors, which detect some. No star's vector causes one of the model's
 * `contentions` that they avoid. `undefined` if no stars were found within the options' limits.
 */
export async function planStars(
  model: ScanModel,
  faults: FaultTable,
  given: CubeSet,
  options: StarOptions,
): Promise<PlannedStars | undefined> {
  const { maxVectors, effort } = options;
  const progress = stageProgress('looking for stars', options);
  const wanted = rowsWithStatus(faults, FaultStatus.detected);
  const { first } = await new FaultGrader(model, faults).measure(wanted, given, () => progress(0));
  const witnesses = new Int32Array(faults.size);
  for (const [place, fault] of wanted.entries()) witnesses[fault] = first[place];

  const random = new Random(1);
  const tests = new TestSearch(model, faults);
  const { bits: bases, frozen } = findBases(model, tests, given);
  const code = options.codeFor(frozen);
  const supply = new TestSupply(tests, random, (fault) => careBitsOf(given, witnesses[fault]));
  let search: StarSearch | undefined;
  const simulator = new StarSimulator(model, faults, code, () => progress(search?.done ?? 0));
  const luck = await measureLuck({ simulator, code, bases, random }, wanted, maxVectors);
  const aims = new Aims(luck, supply, (fault) => bases[witnesses[fault]]);
  const accepts = (star: Star): boolean => options.accepts?.(star, frozen) ?? true;
  search = new StarSearch({ code, simulator, supply, frozen, random, accepts }, aims, wanted, maxVectors, effort);
  const hard = wanted.reduce((sum, fault) => sum + Math.exp(-maxVectors * luck[fault]), 0);
  const stars = await search.run(Math.ceil((1 + hard) / HARD_FAULTS_PER_WORD));
  return stars && { stars, frozen };
}
