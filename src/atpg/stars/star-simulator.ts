/** Fault-simulates stars, and counts the work. */
import { wordsFor } from '../../base/bits.js';
import { FaultGrader, type GradedModel } from '../../faults/fault-grader.js';
import type { FaultRows, FaultTable } from '../../faults/fault-table.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { countVectors, type Star, type StarCode } from './star-code.js';

/** What a simulation takes however small the circuit is, with its share of designing a centre. */
const STEPS_PER_CALL = 5000;

export class StarSimulator {
  steps = 0;
  private readonly grader: FaultGrader;
  private readonly stride: number;
  private care = new Uint32Array(0);
  private value = new Uint32Array(0);

  constructor(
    model: GradedModel,
    faults: FaultTable,
    private readonly code: StarCode,
    private readonly pause: () => Promise<void>,
  ) {
    this.grader = new FaultGrader(model, faults, code.columns);
    this.stride = wordsFor(code.columns.count);
  }

  /** In the code's columns. The next call overwrites them. */
  vectorsOf(stars: readonly Star[]): CubeSet {
    const { stride, code } = this;
    const vectors = countVectors(stars);
    if (this.value.length < vectors * stride) {
      this.value = new Uint32Array(vectors * stride);
      this.care = new Uint32Array(vectors * stride).fill(~0);
    }
    let at = 0;
    for (const star of stars) {
      code.expand(star, this.value.subarray(at));
      at += star.vectors * stride;
    }
    this.steps += at;
    return { vectors, cells: code.columns.count, stride, care: this.care, value: this.value };
  }

  /** By place in `rows`: the first of the stars' vectors that detects the fault, or -1. */
  async firstDetections(stars: readonly Star[], rows: FaultRows): Promise<Int32Array> {
    await this.pause();
    const { first, steps } = await this.grader.measure(rows, this.vectorsOf(stars));
    this.steps += steps + STEPS_PER_CALL;
    return first;
  }

  async missedBy(stars: readonly Star[], rows: FaultRows): Promise<FaultRows> {
    const first = await this.firstDetections(stars, rows);
    return rows.filter((_, place) => first[place] < 0);
  }
}
