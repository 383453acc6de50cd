/** A system of linear equations over GF(2) that grows an equation at a time. `batch.ts` is faster for large ones. */
import { setBit, wordsFor } from '../base/bits.js';
import { Arena } from './arena.js';
import { paddedWords } from './kernel.js';

let sharedArena: Arena | undefined;

/**
 * Equations are reduced as they are added, so a contradiction shows at the equation that causes it.
 *
 * Its block of the arena holds the basis, then the independent equations in the order of their arrival, then one spare
 * row in which the next equation, or the solution, is worked on.
 */
export class LinearSystem {
  /** Words in an equation: a bit for each unknown, then the right-hand side. */
  readonly stride: number;
  private readonly rowWords: number;
  private readonly basisWords: number;
  private readonly arena: Arena;
  /** The pivot column of each row. */
  private readonly columns: number[] = [];
  /** The block's first word, or 0 while the system has none and its rows are in `evicted`. */
  private basis = 0;
  private evicted: Uint32Array | undefined;

  constructor(readonly unknowns: number) {
    this.stride = wordsFor(unknowns + 1);
    this.rowWords = paddedWords(this.stride);
    this.basisWords = paddedWords(unknowns + 1);
    sharedArena ??= new Arena();
    this.arena = sharedArena;
  }

  /** The number of independent equations. It also marks a state for `rollBack`. */
  get rank(): number {
    return this.columns.length;
  }

  /** False, with the system unchanged, when the equation contradicts it. */
  add(equation: Uint32Array): boolean {
    const row = this.loadSpareRow(equation);
    const { run, words } = this.arena.kernel;
    const column = run.reduce(4 * row, 4 * this.rowWords, 4 * this.basis);
    if (column < 0) return true;
    if (column >= this.unknowns) return false;
    words[this.basis + column] = 4 * row;
    this.columns.push(column);
    return true;
  }

  /** Forgets the equations added since the system had this rank. */
  rollBack(rank: number): void {
    const forgotten = this.columns.splice(rank);
    if (this.basis !== 0) for (const column of forgotten) this.arena.kernel.words[this.basis + column] = 0;
  }

  /** A bit for each unknown. Free unknowns take their bit of `free`, or 0. */
  solve(free?: Uint32Array): Uint32Array {
    const row = this.loadSpareRow(free ?? []);
    const { run, words } = this.arena.kernel;
    const solution = words.subarray(row, row + this.stride);
    setBit(solution, this.unknowns);
    run.substitute(4 * this.basis, this.unknowns, 4 * this.rowWords, 4 * row, 4 * row);
    solution[this.stride - 1] &= ~(~0 << this.unknowns);
    return solution.slice();
  }

  private rowAt(index: number): number {
    return this.basis + this.basisWords + index * this.rowWords;
  }

  private loadSpareRow(bits: ArrayLike<number>): number {
    if (this.basis === 0) this.moveIn();
    const { words } = this.arena.kernel;
    const row = this.rowAt(this.rank);
    const given = Math.min(bits.length, this.stride);
    for (let i = 0; i < given; i++) words[row + i] = bits[i];
    for (let i = given; i < this.rowWords; i++) words[row + i] = 0;
    return row;
  }

  private moveIn(): void {
    this.basis = this.arena.allocate(this.basisWords + (this.unknowns + 1) * this.rowWords, () => this.moveOut());
    const { words } = this.arena.kernel;
    words.fill(0, this.basis, this.rowAt(0));
    if (this.evicted) words.set(this.evicted, this.rowAt(0));
    this.evicted = undefined;
    this.columns.forEach((column, index) => {
      words[this.basis + column] = 4 * this.rowAt(index);
    });
  }

  private moveOut(): void {
    this.evicted = this.arena.kernel.words.slice(this.rowAt(0), this.rowAt(this.rank));
    this.basis = 0;
  }
}
