/** Some vectors, and what a test that applies them sees. */
import { listErrors } from '../../faults/fault-errors.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import type { VerdictGrading } from '../../faults/grade-verdict.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';

export interface GradedTest {
  vectors: CubeSet;
  view: VerdictView;
  grading: VerdictGrading;
}

/** A vector in which a fault inverts a response bit. */
export interface Showing {
  vector: number;
  point: number;
  /** By point: its window in that vector. */
  windows: Int32Array;
  /** Whether the verdict would see that bit alone. */
  isSeen: boolean;
  /** Whether the fault also makes bits of that vector unknown. */
  isDoubtful: boolean;
}

/** For each fault, one for each vector: the best first. */
export async function findShowings(
  model: ScanModel,
  faults: FaultTable,
  rows: FaultRows,
  { vectors, view }: GradedTest,
): Promise<Showing[][]> {
  const points = model.captured.length + model.outputs.length;
  const described = new Map<number, [Int32Array, Int32Array]>();
  const describe = (vector: number): [Int32Array, Int32Array] => {
    const known = described.get(vector);
    if (known) return known;
    const found: [Int32Array, Int32Array] = [new Int32Array(points), new Int32Array(points)];
    view.describe(vector, ...found);
    described.set(vector, found);
    return found;
  };
  const rankOf = ({ isSeen, isDoubtful }: Showing): number => (isSeen ? 0 : 2) + Number(isDoubtful);
  return (await listErrors(model, faults, rows, vectors)).map(({ wrong, unknown }) => {
    const doubtful = new Set(unknown.map((bit) => Math.floor(bit / points)));
    const byVector = new Map<number, Showing>();
    for (const bit of wrong) {
      const [vector, point] = [Math.floor(bit / points), bit % points];
      if (byVector.get(vector)?.isSeen) continue;
      const [windows, syndromes] = describe(vector);
      const isSeen = syndromes[point] !== 0;
      byVector.set(vector, { vector, point, windows, isSeen, isDoubtful: doubtful.has(vector) });
    }
    return [...byVector.values()].sort((a, b) => rankOf(a) - rankOf(b));
  });
}
