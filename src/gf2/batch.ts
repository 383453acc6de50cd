/** Solves many equations over GF(2) at once, by the Method of Four Russians. */
import { setBit, wordsFor } from '../base/bits.js';
import { ELIMINATION_WORDS, Kernel, OVERREAD_WORDS, paddedWords } from './kernel.js';

let sharedKernel: Kernel | undefined;

/** For solvers that keep nothing in it from one call to the next. */
export function batchKernel(words: number): Kernel {
  sharedKernel ??= new Kernel();
  sharedKernel.reserve(words + OVERREAD_WORDS);
  return sharedKernel;
}

/** For equations that are rotations of one another. */
export interface Template {
  /** A row that starts as 0s. */
  words: Uint32Array;
  /** Overwrites the equation that starts at word `row` with the template, each word rotated left by 0 to 31 bits. */
  copyRotated(row: number, by: number): void;
}

export interface Batch {
  unknowns: number;
  equations: number;
  /**
   * Fills in `rows`, which starts as 0s and is valid during the call only. Equation i starts at word i × `stride`: a
   * bit for each unknown, then the right-hand side.
   */
  write(rows: Uint32Array, stride: number, template: Template): void;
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
  const rows = ELIMINATION_WORDS;
  const template = rows + equations * stride;
  const assignment = template + stride;
  const basis = assignment + stride;
  const pending = basis + paddedWords(unknowns);
  const { run, words } = batchKernel(pending + equations);
  words.fill(0, rows, pending);
  write(words.subarray(rows, template), stride, {
    words: words.subarray(template, assignment),
    copyRotated: (row, by) => run.rotateWords(4 * (rows + row), 4 * template, 4 * stride, by),
  });

  const dependent = run.eliminate(4 * rows, equations, 4 * stride, unknowns, 4 * basis, 4 * pending);
  const contradiction = words
    .subarray(pending, pending + dependent)
    .find((row) => words[row / 4 + (unknowns >>> 5)] !== 0);
  const end = contradiction ?? 4 * template;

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
