/** The order in which faults are aimed at: the hardest first, since the easy ones are detected along the way. */
import { getBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { FaultGrader } from '../../faults/fault-grader.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { createCubes, valueRow } from '../../patterns/cube-set.js';
import { fillAtRandom } from '../random-fill.js';
import type { TestSearch } from '../search/test-search.js';

const RANDOM_VECTORS = 512;
/** Faults that this many of them detect count as equally easy. */
const EASY = 64;

export interface Ranking {
  order: Int32Array;
  /** The cells of a vector that detects the fault, if one is known. */
  witnessOf(fault: number): ((cell: number) => number) | undefined;
}

/** By how seldom random vectors detect a fault, and where none does, by how much it costs to reach its stem. */
export async function rankByHardness(search: TestSearch, grader: FaultGrader, rows: FaultRows): Promise<Ranking> {
  const { network, faults } = search;
  const random = new Random(1);
  const vectors = fillAtRandom(createCubes(RANDOM_VECTORS, network.cells), () => random.word());
  const { counts, first } = await grader.detections(rows, vectors, EASY);
  const hardness = new Float32Array(faults.size);
  const witnesses = new Int32Array(faults.size).fill(-1);
  for (const [place, fault] of rows.entries()) {
    witnesses[fault] = first[place];
    hardness[fault] =
      counts[place] > 0 ? -counts[place] : search.focus(fault).reduce((sum, need) => sum + network.costs[need], 0);
  }
  return {
    order: rows.toSorted((a, b) => hardness[b] - hardness[a] || a - b),
    witnessOf(fault) {
      if (witnesses[fault] < 0) return undefined;
      const values = valueRow(vectors, witnesses[fault]);
      return (cell) => getBit(values, cell);
    },
  };
}
