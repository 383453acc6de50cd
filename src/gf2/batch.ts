/** Solves many equations over GF(2) at once, by the Method of Four Russians. */
import { setBit, wordsFor } from '../base/bits.js';
import { FIRST_WORD, Kernel, paddedWords } from './kernel.js';

const SCRATCH_ROWS = 288;

let kernel: Kernel | undefined;

export interface Batch {
  unknowns: number;
  equations: number;
  /**
   * Fills in `rows`, which starts as 0s and is valid during the call only. Equation i starts at word i × `stride`: a
   * bit for each unknown, then the right-hand side.
   */
  write(rows: Uint32Array, stride: number): void;
  /** The values of the unknowns that the equations leave free. Absent: 0. */
  free?: Uint32Array;
}

export interface PrefixSolution {
  /** The equations before the first one that contradicts those before it. */
  solved: number;
  /** A bit for each unknown. It meets the first `solved` equations. */
  solution: Uint32Array;
}

export function solvePrefix({ unknowns, equations, write, free }: Batch): PrefixSolution {
  const stride = paddedWords(wordsFor(unknowns + 1));
  const assignment = FIRST_WORD;
  const basis = assignment + stride;
  const rows = basis + paddedWords(unknowns);
  const scratch = rows + equations * stride;
  const pending = scratch + SCRATCH_ROWS * stride;
  kernel ??= new Kernel();
  kernel.reserve(pending + equations);
  const { run, words } = kernel;
  words.fill(0, assignment, scratch);
  write(words.subarray(rows, scratch), stride);

  const dependent = run.eliminate(4 * rows, equations, 4 * stride, unknowns, 4 * basis, 4 * pending, 4 * scratch);
  const contradiction = words
    .subarray(pending, pending + dependent)
    .find((row) => words[row / 4 + (unknowns >>> 5)] !== 0);
  const end = contradiction ?? 4 * scratch;

  const values = words.subarray(assignment, basis);
  if (free) values.set(free.subarray(0, wordsFor(unknowns)));
  setBit(values, unknowns);
  run.substitute(4 * basis, unknowns, 4 * stride, end, 4 * assignment);
  values[unknowns >>> 5] &= ~(~0 << unknowns);
  return { solved: (end / 4 - rows) / stride, solution: values.slice(0, wordsFor(unknowns)) };
}

/**
 * A solution, or undefined if there is none. Equation i says that the unknowns numbered in the i-th run of
 * `termsEach` entries of `terms` sum to `sums[i]`. An unknown that is named twice cancels.
 */
export function solveSparse(
  unknowns: number,
  termsEach: number,
  terms: ArrayLike<number>,
  sums: ArrayLike<number>,
  free?: Uint32Array,
): Uint32Array | undefined {
  const write = (rows: Uint32Array, stride: number): void => {
    for (let equation = 0; equation < sums.length; equation++) {
      const row = equation * stride;
      for (let i = equation * termsEach; i < (equation + 1) * termsEach; i++) {
        rows[row + (terms[i] >>> 5)] ^= 1 << terms[i];
      }
      rows[row + (unknowns >>> 5)] ^= sums[equation] << unknowns;
    }
  };
  const { solved, solution } = solvePrefix({ unknowns, equations: sums.length, write, free });
  return solved === sums.length ? solution : undefined;
}
