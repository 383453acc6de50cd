/** What test generation needs to know of a format, to make vectors that it stores cheaply. */
import type { Random } from '../../base/random.js';

/** Care bits, each as 2 × cell + value. */
export type CareBits = readonly number[];

/** One way to store a cube. A guide adds to this whatever it needs to write the payload. */
export interface Filling {
  /** The vector that the decoder applies, a bit for each cell. */
  cells: Uint32Array;
  /** About how many payload bits it takes. */
  cost: number;
}

/** A vector in the making. The bits that it is given never contradict each other, but may repeat. */
export interface Draft<F extends Filling = Filling> {
  /** About how many payload bits it takes so far. */
  readonly cost: number;
  /** About how many more care bits it should be given. */
  readonly room: number;
  /**
   * What these bits would add to `cost`, or Infinity if they do not fit. A fraction of a bit can break ties. Any price
   * above `most` may be given as Infinity.
   */
  price(bits: CareBits, most: number): number;
  /** Their price must be finite. */
  add(bits: CareBits): void;
  /** Gives the X bits values. Where the format has a free choice, it follows `earlier`, or else `random`. */
  fill(random: Random, earlier?: F): F;
}

export interface Guide<F extends Filling = Filling> {
  /**
   * `join`: faults join one vector until it is full, and then the next is begun. `merge`: all vectors stay open, and a
   * fault goes where it costs least.
   */
  readonly strategy: 'join' | 'merge';
  /** With `join`: the payload bits that a fault may add to a vector, for each care bit of its shortest test. */
  readonly fairPrice: number;
  /** How many fillings of a vector are worth simulating, to keep the one that detects most. */
  readonly fillings: number;
  /**
   * What can be taken over from a test that was relaxed for the format: its `vectors` with their fill, if the format
   * stores that at no cost of its own, or only its `cubes`.
   */
  readonly adopts?: 'vectors' | 'cubes';
  /** The cheapest new vector that has these bits. Any bits fit into some vector. */
  open(bits: CareBits): Draft<F>;
  /** For a format that has cheap pseudo-random vectors: one of them, with these bits. They are tried first. */
  openRandom?(bits: CareBits): Draft<F>;
  /** With `join`: is told of each full vector, and gives how many of the oldest to fill. Absent: each at once. */
  release?(draft: Draft<F>): number;
  /** Where the vectors' costs depend on each other: is told all of them, and gives their cost together. */
  review?(fillings: readonly F[]): number;
}
