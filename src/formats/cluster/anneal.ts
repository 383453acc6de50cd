/** Groups the vectors of a batch in any order, by simulated annealing. */
import { Random } from '../../base/random.js';
import type { ClusterBatch } from './batches.js';
import { BIT, type CareList, CostModel, clusterOf, GROUPS_PER_CLUSTER } from './cost-model.js';

const MAX_CLUSTERS = 32;
/** Bounds cells × clusters, at 48 bytes each. */
const MODEL_ENTRIES = 1 << 20;
const START_TEMPERATURE = 4 * BIT;
/** The share of the budget that is spent at a temperature of 0. */
const SETTLING = 0.06;
/** What trying a group takes besides its care bits, in steps. */
const CANDIDATE_STEPS = 16;

export interface SearchBudget {
  /** Care bits looked at. One sweep is made whatever it takes. */
  steps: number;
  sweeps: number;
  /** The most masks and patterns for each vector. */
  rowsPerVector: number;
  progress(done: number): Promise<void>;
}

/** For each cluster, its groups, each a list of vectors numbered within the batch. */
export type Grouping = number[][][];

class Annealer {
  steps = 0;
  private readonly groupOf: Int32Array;
  private readonly model: CostModel;
  private readonly random = new Random(1);

  constructor(
    private readonly batch: ClusterBatch,
    private readonly maxRows: number,
  ) {
    const clusters = Math.min(MAX_CLUSTERS, batch.vectors.length, Math.floor(MODEL_ENTRIES / batch.cells.length));
    this.model = new CostModel(batch.cells.length, clusters);
    this.groupOf = new Int32Array(batch.vectors.length).fill(-1);
  }

  /** Takes each vector out and puts it back, in a group drawn with a chance of exp(-cost / temperature). */
  sweep(temperature: number): void {
    const { model, groupOf } = this;
    this.batch.vectors.forEach((vector, number) => {
      if (groupOf[number] >= 0) model.remove(vector, groupOf[number]);
      groupOf[number] = this.drawGroup(vector, Math.max(0, groupOf[number]), temperature);
      model.add(vector, groupOf[number]);
    });
  }

  /** The vectors of each group in use. */
  members(): Map<number, number[]> {
    const members = new Map<number, number[]>();
    this.groupOf.forEach((group, vector) => {
      if (!members.has(group)) members.set(group, []);
      members.get(group)?.push(vector);
    });
    return members;
  }

  /** Moves each group whole to where it costs least. One vector at a time, two alike groups would never merge. */
  moveGroups(): void {
    const { model, batch, groupOf } = this;
    for (const present of this.members().keys()) {
      const members = this.members().get(present) ?? [];
      const before = model.total;
      model.removeAll(batch.vectors, members, present);
      let best = present;
      let bestTotal = before;
      for (const group of this.candidates(present).slice(1)) {
        let added = 0;
        while (added < members.length && model.total < bestTotal) model.add(batch.vectors[members[added++]], group);
        if (model.total < bestTotal) [best, bestTotal] = [group, model.total];
        model.removeAll(batch.vectors, members.slice(0, added), group);
      }
      model.addAll(batch.vectors, members, best);
      for (const member of members) groupOf[member] = best;
    }
  }

  /** The least cost after Gumbel noise is such a draw. Starting with the present group lets most others stop early. */
  private drawGroup(vector: CareList, present: number, temperature: number): number {
    const { model, random } = this;
    let best = present;
    let bestCost = 2 ** 29;
    for (const group of this.candidates(present)) {
      const noise = Math.round(temperature * Math.log(-Math.log((random.word() + 0.5) / 2 ** 32))) | 0;
      const cost = model.costOfAdding(vector, group, bestCost - noise) + noise;
      if (cost < bestCost) [best, bestCost] = [group, cost];
      this.steps += vector.length + CANDIDATE_STEPS;
    }
    return best;
  }

  /** Every group in use and, while rows are to spare, one new group in each cluster in use and one new cluster. */
  private candidates(present: number): number[] {
    const { sizes } = this.model;
    const used: number[] = [];
    const newGroups: number[] = [];
    let newCluster = -1;
    let rows = 0;
    for (let first = 0; first < sizes.length; first += GROUPS_PER_CLUSTER) {
      const usedBefore = used.length;
      let unused = -1;
      for (let group = first; group < first + GROUPS_PER_CLUSTER; group++) {
        if (sizes[group] > 0) used.push(group);
        else unused = group;
      }
      if (used.length === usedBefore) {
        newCluster = first;
        continue;
      }
      rows += 1 + used.length - usedBefore;
      if (unused >= 0) newGroups.push(unused);
    }
    if (rows + 1 <= this.maxRows) used.push(...newGroups);
    if (rows + 2 <= this.maxRows && newCluster >= 0) used.push(newCluster);
    return [present, ...used.filter((group) => group !== present)];
  }
}

export async function anneal(batch: ClusterBatch, budget: SearchBudget): Promise<Grouping> {
  const annealer = new Annealer(batch, budget.rowsPerVector * batch.vectors.length);
  for (let sweep = 0, done = 0; done < 1; ) {
    annealer.sweep(START_TEMPERATURE * Math.max(0, 1 - done / (1 - SETTLING)));
    done = Math.max(++sweep / budget.sweeps, annealer.steps / budget.steps);
    await budget.progress(Math.min(1, done));
  }
  annealer.moveGroups();
  const grouping: Grouping = [];
  for (const [group, members] of annealer.members()) {
    grouping[clusterOf(group)] ??= [];
    grouping[clusterOf(group)].push(members);
  }
  return Object.values(grouping);
}
