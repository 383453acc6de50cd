/** Which faults have a test, without the work of compacting any. */
import { Random } from '../base/random.js';
import { FaultGrader } from '../faults/fault-grader.js';
import type { FaultRows, FaultTable } from '../faults/fault-table.js';
import { createCubes } from '../patterns/cube-set.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { type Budget, Prover } from './generate/prover.js';
import { fillAtRandom } from './random-fill.js';
import { TestSearch } from './search/test-search.js';

const RANDOM_VECTORS = 2048;
/** About a second, for the faults that a short search leaves open. Those that are left then count as without a test. */
const PROOF_STEPS = 4e7;

export const proofBudget = (): Budget => ({ steps: PROOF_STEPS });

/** Those of `rows` for which a test is found. */
export async function findTestable(
  model: ScanModel,
  faults: FaultTable,
  rows: FaultRows,
  budget = proofBudget(),
): Promise<FaultRows> {
  const random = new Random(1);
  const vectors = fillAtRandom(createCubes(RANDOM_VECTORS, model.cells.length), () => random.word());
  const grader = new FaultGrader(model, faults);
  const { counts } = await grader.detections(rows, vectors, 1).finally(() => grader.close());
  const prover = new Prover(new TestSearch(model, faults), budget);
  for (const [place, fault] of rows.entries()) {
    if (counts[place] === 0 && (await prover.decide(fault)) === 'found') counts[place] = 1;
  }
  return rows.filter((_, place) => counts[place] > 0);
}
