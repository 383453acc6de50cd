/** Groups the vectors of a batch without changing their order. */
import type { Grouping, SearchBudget } from './anneal.js';
import type { ClusterBatch } from './batches.js';
import { CostModel, GROUPS_PER_CLUSTER } from './cost-model.js';

/** Putting a care bit into the model and taking it out again, in steps. */
const STEPS_PER_CARE_BIT = 16;

/** The cheapest cut into runs, each priced as a cluster of its own, by dynamic programming. */
async function cutRuns(
  { vectors, careBits }: ClusterBatch,
  model: CostModel,
  budget: SearchBudget,
): Promise<number[][]> {
  // A run may bring both a mask and a pattern.
  const shortest = Math.min(vectors.length, Math.ceil(2 / budget.rowsPerVector));
  const reach = Math.max(4 * shortest, Math.floor(budget.steps / (STEPS_PER_CARE_BIT * (careBits + vectors.length))));
  const least = new Float64Array(vectors.length + 1).fill(Number.POSITIVE_INFINITY, 1);
  const runStart = new Int32Array(vectors.length + 1);
  for (let start = 0; start < vectors.length; start++) {
    const run = vectors.slice(start, start + reach);
    run.forEach((vector, i) => {
      model.add(vector, 0);
      if (i + 1 < shortest || least[start] + model.total >= least[start + i + 1]) return;
      least[start + i + 1] = least[start] + model.total;
      runStart[start + i + 1] = start;
    });
    for (const vector of run) model.remove(vector, 0);
    await budget.progress((start + 1) / vectors.length);
  }
  const runs: number[][] = [];
  for (let end = vectors.length; end > 0; end = runStart[end]) {
    runs.push(Array.from({ length: end - runStart[end] }, (_, i) => runStart[end] + i));
  }
  return runs.reverse();
}

export async function groupInOrder(batch: ClusterBatch, budget: SearchBudget): Promise<Grouping> {
  const model = new CostModel(batch.cells.length, 2);
  const costIn = (run: number[], group: number): number => {
    const before = model.total;
    model.addAll(batch.vectors, run, group);
    const cost = model.total - before;
    model.removeAll(batch.vectors, run, group);
    return cost;
  };
  const grouping: Grouping = [[]];
  for (const run of await cutRuns(batch, model, budget)) {
    let cluster = grouping[grouping.length - 1];
    if (cluster.length === GROUPS_PER_CLUSTER || costIn(run, cluster.length) > costIn(run, GROUPS_PER_CLUSTER)) {
      for (const [group, members] of cluster.entries()) model.removeAll(batch.vectors, members, group);
      cluster = [];
      grouping.push(cluster);
    }
    model.addAll(batch.vectors, run, cluster.length);
    cluster.push(run);
  }
  return grouping;
}
