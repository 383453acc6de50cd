/**
 * Solves sparse equations that leave few unknowns free. Peeling takes about half of the unknowns out, and so leaves an
 * eighth of the work of elimination.
 */
import { getBit, lowestOne, setBit, wordsFor } from '../base/bits.js';
import { batchKernel, type PrefixSolution } from './batch.js';
import { ELIMINATION_WORDS, type Kernel, paddedWords } from './kernel.js';
import { layOutTerms, type SparseShape, TermList } from './term-list.js';

/**
 * All solutions are held in a word of `values` for each unknown. Bit 0 is one solution, and each further bit is a
 * solution of the equations with sums of 0.
 */
export const MAX_FREE = 31;

export interface SparseBatch extends SparseShape {
  write(list: TermList): void;
  /** The values of the unknowns that the equations leave free. */
  free: Uint32Array;
}

const LINE_WORDS = 16;

/** In words. Peeling and the rows use the same `work` space, one after the other. */
function layOutMemory(shape: SparseShape) {
  const { unknowns, equations, mostTerms } = shape;
  const list = layOutTerms(shape, ELIMINATION_WORDS);
  const peeled = list.end;
  const lists = peeled + 2 * unknowns;
  const values = lists + 2 * mostTerms;
  const places = values + unknowns;
  const basis = places + unknowns;
  const pending = basis + unknowns;
  const work = LINE_WORDS * Math.ceil((pending + equations) / LINE_WORDS);
  return { ...list, peeled, lists, values, places, basis, pending, work };
}

type Memory = ReturnType<typeof layOutMemory>;

/** What peeling leaves, in the order of the batch. */
interface Core {
  unknowns: number[];
  equations: number[];
  lastPeeled: number;
  /** The word at which its rows start, and the words in each. A spare row follows them. */
  rows: number;
  stride: number;
}

/** Writes every equation as a row in the core's unknowns, the peeled ones first. */
function writeCore({ run, words }: Kernel, at: Memory, shape: SparseShape, count: number): Core {
  const columns = shape.unknowns - count;
  const stride = paddedWords(wordsFor(columns + 1));
  const rows = at.work + count * stride;
  const spare = at.work + shape.equations * stride;
  words.fill(0, at.work, spare + stride);
  // Until it has its row, a peeled unknown stands for 0: only its own equation names it.
  for (let i = 0; i < count; i++) words[at.places + words[at.peeled + 2 * i + 1]] = ~(4 * spare);
  const unknowns: number[] = [];
  for (let unknown = 0; unknown < shape.unknowns; unknown++) {
    if (words[at.places + unknown] === 0) words[at.places + unknown] = unknowns.push(unknown) - 1;
  }
  const writeRow = (row: number, equation: number): void => {
    words[row + (columns >>> 5)] = words[at.sums + equation] << columns;
    const start = words[at.starts + equation];
    run.addTerms(
      4 * row,
      4 * stride,
      start,
      (words[at.starts + equation + 1] - start) >> 1,
      4 * at.places,
      4 * at.lists,
    );
  };
  const isPeeled = new Uint8Array(shape.equations);
  for (let i = 0; i < count; i++) {
    const equation = words[at.peeled + 2 * i];
    writeRow(at.work + i * stride, equation);
    words[at.places + words[at.peeled + 2 * i + 1]] = ~(4 * (at.work + i * stride));
    isPeeled[equation] = 1;
  }
  const equations: number[] = [];
  for (let equation = 0; equation < shape.equations; equation++) {
    if (!isPeeled[equation]) writeRow(rows + (equations.push(equation) - 1) * stride, equation);
  }
  return { unknowns, equations, lastPeeled: isPeeled.lastIndexOf(1), rows, stride };
}

/** Sets the core's `values`, and gives the first of its equations that contradicts the others, or `all`. */
function solveCore({ run, words }: Kernel, at: Memory, core: Core, all: number): number | undefined {
  const { unknowns, equations, rows, stride } = core;
  const columns = unknowns.length;
  const spare = rows + equations.length * stride;
  const dependent = run.eliminate(4 * rows, equations.length, 4 * stride, columns, 4 * at.basis, 4 * at.pending);
  const pending = words.subarray(at.pending, at.pending + dependent);
  const end = pending.find((row) => words[row / 4 + (columns >>> 5)] !== 0) ?? 4 * spare;
  const solved = equations[(end / 4 - rows) / stride] ?? all;
  // The right-hand side is set for bit 0 of the values, and one free column for each further bit.
  const ones = [columns];
  for (let column = 0; column < columns; column++) {
    if (words[at.basis + column] === 0 || words[at.basis + column] >= end) ones.push(column);
  }
  // A contradiction before a peeled equation may be that equation's doing.
  if (solved < core.lastPeeled || ones.length > 1 + MAX_FREE) return undefined;

  const solution = words.subarray(spare, spare + stride);
  for (let bit = 0; bit < ones.length; bit++) {
    setBit(solution.fill(0), ones[bit]);
    run.substitute(4 * at.basis, columns, 4 * stride, end, 4 * spare);
    for (let column = 0; column < columns; column++)
      words[at.values + unknowns[column]] |= getBit(solution, column) << bit;
  }
  return solved;
}

/** Elimination in column order leaves free the highest unknowns that can be. This gives those their bits of `free`. */
function chooseSolution(values: Int32Array, free: Uint32Array): Uint32Array {
  const solution = new Uint32Array(wordsFor(values.length));
  let unused = ~1;
  for (let unknown = values.length - 1; unknown >= 0; unknown--) {
    if ((values[unknown] & unused) !== 0) {
      const bit = lowestOne(values[unknown] & unused);
      const change = values[unknown] ^ getBit(free, unknown);
      for (let lower = 0; lower <= unknown; lower++) values[lower] ^= change & -((values[lower] >>> bit) & 1);
      unused &= ~(1 << bit);
    }
    solution[unknown >>> 5] |= (values[unknown] & 1) << unknown;
  }
  return solution;
}

/** What `solvePrefix` gives, to the bit. It may give nothing if the solved equations leave over `MAX_FREE` unknowns free. */
export function solvePrefixByPeeling(batch: SparseBatch): PrefixSolution | undefined {
  const { unknowns, equations } = batch;
  const candidates = Math.max(0, Math.min(equations, unknowns - MAX_FREE));
  const at = layOutMemory(batch);
  const peelWords = Math.ceil(batchKernel(0).run.peelBytes(candidates, unknowns) / 4);
  const kernel = batchKernel(at.work + Math.max(peelWords, (equations + 1) * paddedWords(wordsFor(unknowns + 1))));
  const { run, words } = kernel;
  batch.write(new TermList(kernel, at));
  words.fill(0, at.values, at.work + peelWords);
  const count = run.peel(4 * at.starts, candidates, unknowns, 4 * at.peeled, 4 * at.work);
  const solved = solveCore(kernel, at, writeCore(kernel, at, batch, count), equations);
  if (solved === undefined) return undefined;
  run.solvePeeled(4 * at.starts, 4 * at.sums, 4 * at.peeled, count, 4 * at.values);
  return { solved, solution: chooseSolution(new Int32Array(words.buffer, 4 * at.values, unknowns), batch.free) };
}
