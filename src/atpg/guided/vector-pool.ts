/** The filled vectors, and for each fault one that detects it. A change can be taken back. */
import type { FaultRows } from '../../faults/fault-table.js';
import type { Filling } from './guide.js';
import type { GuidedVector, Workbench } from './workbench.js';

const NO_OWNER = -1;

export class VectorPool<F extends Filling> {
  /** By fault: the `id` of a vector that detects it. Only that vector's changes can lose it. */
  private readonly owners: Int32Array;
  /** Since the checkpoint: faults, each followed by the owner that it had. */
  private formerOwners: number[] | undefined;
  /** By `id`: the vectors that are new or gone, or whose tests have changed since they were filled. */
  private readonly changed = new Set<number>();

  constructor(
    private readonly bench: Workbench<F>,
    /** The hardest first. */
    readonly wanted: FaultRows,
    public vectors: GuidedVector<F>[],
  ) {
    this.owners = new Int32Array(wanted.reduce((most, fault) => Math.max(most, fault + 1), 0)).fill(NO_OWNER);
  }

  get fillings(): F[] {
    return this.vectors.map(({ filling }) => filling as F);
  }

  /** Gives the payload bits, and lets the guide see the vectors as they are now. */
  review(): number {
    const { fillings } = this;
    return this.bench.guide.review?.(fillings) ?? fillings.reduce((sum, { cost }) => sum + cost, 0);
  }

  owns({ id }: GuidedVector<F>, fault: number): boolean {
    return this.owners[fault] === id;
  }

  /** Adds the vector, or puts it in the place of the one with its `id`. */
  put(vector: GuidedVector<F>): void {
    const place = this.vectors.findIndex(({ id }) => id === vector.id);
    this.vectors[place < 0 ? this.vectors.length : place] = vector;
    this.changed.add(vector.id);
  }

  remove({ id }: GuidedVector<F>): void {
    this.vectors = this.vectors.filter((vector) => vector.id !== id);
    this.changed.add(id);
  }

  /** Fills the changed vectors, and gives the faults that no vector detects then. */
  async findOpen(): Promise<FaultRows> {
    const { bench, changed, owners } = this;
    const kept = this.vectors.filter(({ id }) => !changed.has(id));
    const refilled = this.vectors.filter(({ id }) => changed.has(id)).map((vector) => bench.refilled(vector));
    for (const vector of refilled) this.put(vector);
    // With the changed vectors last, they own only what no other detects. The others take turns to be first.
    const first = bench.random.below(kept.length);
    const order = [...kept.slice(first), ...kept.slice(0, first), ...refilled];
    const isChanged = new Uint8Array(1 + bench.vectorsMade);
    for (const id of [NO_OWNER, ...changed]) isChanged[1 + id] = 1;
    const doubtful = this.wanted.filter((fault) => isChanged[1 + owners[fault]]);
    bench.otherSteps += this.wanted.length / 4;
    const found = await bench.simulate(
      doubtful,
      order.map(({ filling }) => filling as F),
    );
    doubtful.forEach((fault, place) => {
      this.formerOwners?.push(fault, owners[fault]);
      owners[fault] = found[place] < 0 ? NO_OWNER : order[found[place]].id;
    });
    changed.clear();
    return doubtful.filter((_, place) => found[place] < 0);
  }

  /** No fault may be open. Gives the function that brings back the vectors as they are now. */
  checkpoint(): () => void {
    const saved = [...this.vectors];
    const former: number[] = [];
    this.formerOwners = former;
    return () => {
      for (let at = former.length - 2; at >= 0; at -= 2) this.owners[former[at]] = former[at + 1];
      this.vectors = saved;
      this.changed.clear();
      this.review();
    };
  }
}
