/** What the search for stars needs of the way in which they are stored. */
import type { Random } from '../../base/random.js';
import type { Columns } from '../../faults/fault-grader.js';

/** A centre and its children. Its vectors depend on no other star, and the first ones not on how many follow. */
export interface Star {
  /** The words that it takes in the payload, from which its centre and its flips come. */
  table: Uint32Array;
  /** The centre and its children. */
  vectors: number;
  /** A place in `StarCode.rates`. */
  rate: number;
}

export interface CentreSolver {
  /** Takes 2 × cell + value. False, with nothing changed, if no table gives that bit as well. */
  require(bit: number): boolean;
  /** How many of the table's bits are still free. */
  readonly freeBits: number;
  /** One of the tables that give the required bits. */
  solve(random: Random): Uint32Array;
}

export interface StarCode {
  /** Where the vectors from `expand` have the cells. */
  columns: Columns;
  /** For each rate, the equally likely probabilities with which the bits of a word are flipped. */
  rates: readonly (readonly number[])[];
  maxTableWords: number;
  maxStars: number;
  /** A star's vectors are a power of two. The longest star has at most this many times those of the shortest. */
  maxSpread: number;
  freeBits(tableWords: number): number;
  solver(tableWords: number): CentreSolver;
  /** The shortest table found that gives all the bits. It can be longer than `maxTableWords`. */
  tableFor(bits: readonly number[], random: Random): Uint32Array;
  /** Writes the star's vectors, one after another. */
  expand(star: Star, into: Uint32Array): void;
}

export const countVectors = (stars: readonly Star[]): number => stars.reduce((sum, { vectors }) => sum + vectors, 0);
export const countWords = (stars: readonly Star[]): number => stars.reduce((sum, { table }) => sum + table.length, 0);
