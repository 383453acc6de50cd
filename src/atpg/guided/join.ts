/** Generation a vector at a time: the hardest fault begins it, others join while they fit, and its fill is simulated. */
import type { FaultRows } from '../../faults/fault-table.js';
import type { CareBits, Filling } from './guide.js';
import type { GuidedVector, Workbench } from './workbench.js';

/** The open faults are offered in batches, the hardest first. Larger ones let cheap faults take the room of hard ones. */
const BATCH = { faults: 100, most: 8 };
/** A filling is rated by what so many of the hardest faults are worth. The others count alike. */
const RATED_FAULTS = 1500;
/** At normal effort, a batch ends when this many have failed to join. */
const FAILURES = 100;
/** In care bits: a test that contradicts the cube somewhere can often be replaced by one that does not. */
const CONTRADICTION_PENALTY = 3;
const LEAST_RISK = 0.02;

interface Candidate {
  fault: number;
  tests: readonly CareBits[];
  worth: number;
}

/** The fewest bits that one of the tests would add to a cube. */
function bitsToAdd(tests: readonly CareBits[], values: Uint8Array): number {
  let least = Number.POSITIVE_INFINITY;
  for (const test of tests) {
    let added = 0;
    for (const bit of test) {
      const value = values[(bit >> 1) + 1] ^ (bit & 1);
      if (value !== 0) added += value === 1 ? CONTRADICTION_PENALTY : 1;
    }
    least = Math.min(least, added);
  }
  return least;
}

export class Joiner<F extends Filling> {
  readonly vectors: GuidedVector<F>[] = [];
  /** Full, and not yet filled. */
  private readonly waiting: GuidedVector<F>[] = [];
  /** The hardest first. */
  open: FaultRows;

  constructor(
    private readonly bench: Workbench<F>,
    wanted: FaultRows,
    private readonly expectedVectors: number,
    private readonly effort: number,
  ) {
    this.open = bench.targets.hardestFirst(wanted);
  }

  /** Makes one more vector, and fills those that the guide lets go. */
  async step(): Promise<void> {
    const aimedAt = new Set(this.waiting.flatMap(({ tests }) => [...tests.keys()]));
    const faults = this.open.filter((fault) => !aimedAt.has(fault));
    await this.finish(this.bench.start(this.candidatesIn(faults, 0)[0].fault), faults);
  }

  /** The same for a vector that has been begun. The `faults` are offered to it in their order. */
  async finish(vector: GuidedVector<F>, faults: FaultRows): Promise<void> {
    const { bench, waiting } = this;
    for (let batch = 0; batch < BATCH.most && vector.draft.room > 0; batch++)
      this.extend(vector, this.candidatesIn(faults, batch));
    waiting.push(vector);
    for (const full of waiting.splice(0, bench.guide.release?.(vector.draft) ?? 1)) await this.fill(full);
    const isAwaited = (fault: number): boolean => waiting.some(({ tests }) => tests.has(fault));
    if (this.open.every(isAwaited)) for (const full of waiting.splice(0)) await this.fill(full);
  }

  private candidatesIn(faults: FaultRows, batch: number): Candidate[] {
    return Array.from(faults.subarray(batch * BATCH.faults, (batch + 1) * BATCH.faults), (fault) => ({
      fault,
      tests: this.bench.targets.testsOf(fault),
      worth: this.worthOf(fault),
    })).sort((a, b) => b.worth - a.worth);
  }

  /** The care bits of the fault's test, times the risk that the vectors to come will not detect it by luck. */
  private worthOf(fault: number): number {
    const { targets } = this.bench;
    const toCome = Math.max(this.expectedVectors - this.vectors.length, this.expectedVectors / 8);
    const risk = Math.max(LEAST_RISK, Math.exp(-toCome * targets.luck[fault]));
    return risk * (1 + targets.testsOf(fault)[0].length);
  }

  /** Tries first the faults that are worth most for the bits that they would add. */
  private extend(vector: GuidedVector<F>, all: Candidate[]): void {
    const { bench } = this;
    let left = all.filter(({ fault }) => bench.targets.trusts(fault) && !vector.tests.has(fault));
    for (let failures = FAILURES * Math.sqrt(this.effort); vector.draft.room > 0 && left.length > 0; ) {
      const { room } = vector.draft;
      const rated = left
        .filter(({ fault }) => bench.targets.mayFit(fault, vector.cube.values))
        .map((candidate) => {
          const added = bitsToAdd(candidate.tests, vector.cube.values);
          return { candidate, rating: candidate.worth / (1 + added) / (added > room + CONTRADICTION_PENALTY ? 8 : 1) };
        })
        .sort((a, b) => b.rating - a.rating);
      bench.otherSteps += 20 * left.length;
      let tried = 0;
      for (let hasGrown = false; !hasGrown && tried < rated.length; ) {
        const { fault, tests } = rated[tried++].candidate;
        bench.focus(fault);
        const offer = bench.offer(vector, bench.guide.fairPrice * tests[0].length);
        if (offer) {
          hasGrown = bitsToAdd([offer.bits], vector.cube.values) > 0;
          bench.place(vector, fault, offer.bits);
        } else if (--failures <= 0) {
          return;
        }
      }
      left = rated.slice(tried).map(({ candidate }) => candidate);
    }
  }

  private async fill(vector: GuidedVector<F>): Promise<void> {
    const { bench } = this;
    const hardest = new Set(this.open.subarray(0, RATED_FAULTS));
    const worthOf = (fault: number): number => (hardest.has(fault) ? this.worthOf(fault) : LEAST_RISK);
    vector.filling = await bench.luckiest(vector.draft, this.open, worthOf);
    this.open = await bench.missedBy(this.open, [vector.filling]);
    for (const fault of this.open) if (vector.tests.has(fault)) bench.targets.distrust(fault, [vector]);
    this.vectors.push(vector);
  }
}
