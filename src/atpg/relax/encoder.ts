/** What relaxation needs of a format, which it knows only through callbacks. */
import { countOnes } from '../../base/bits.js';
import { type CubeSet, countCareBits, createCubes, selectVectors } from '../../patterns/cube-set.js';

export interface Encoded {
  payloadBits: number;
  /** The vectors that the decoder applies for the cubes, one for each. */
  applied: CubeSet;
  /** The cube that each applied vector covers. Absent: the given order. */
  order?: ArrayLike<number>;
  /**
   * At `cube × cells + cell`: about how many payload bits would be saved if the bit applied there were free to
   * change. 0 for the bits that the format has for nothing. Absent when all care bits cost alike.
   */
  bitCosts?: () => ArrayLike<number>;
  /** The same, with only the `fixed` most frequent entries of the format's table free. `undefined` if that is all. */
  entryCosts?: (fixed: number) => ArrayLike<number> | undefined;
}

/** Is never given an empty set, and gives the same answer for the same cubes. */
export type Encode<E extends Encoded = Encoded> = (cubes: CubeSet) => Promise<E>;

/** The applied vectors in the order of their cubes. */
export function appliedByCube({ applied, order }: Encoded): CubeSet {
  if (!order) return applied;
  const rows = new Int32Array(applied.vectors);
  for (let row = 0; row < rows.length; row++) rows[order[row]] = row;
  return selectVectors(applied, rows);
}

interface FormatTraits {
  /** What a vector without care bits costs, as a number of care bits. */
  vectorCost: number;
  /** The share of X bits that the decoder fills with 1. */
  fillDensity: number;
}

/** Measures by encoding `sample`, then the same with a blank vector after each, and a single blank vector. */
export async function measureFormat(encode: Encode, sample: CubeSet): Promise<FormatTraits> {
  const { vectors, cells, stride } = sample;
  const spaced = createCubes(2 * vectors, cells);
  for (let at = 0; at < sample.care.length; at++) {
    const to = at + stride * Math.floor(at / stride);
    spaced.care[to] = sample.care[at];
    spaced.value[to] = sample.value[at];
  }
  const plain = await encode(sample);
  const padded = await encode(spaced);
  const least = await encode(createCubes(1, cells));
  const careBits = countCareBits(sample);
  const perVector = Math.max(0, padded.payloadBits - plain.payloadBits) / vectors;
  const perCareBit = Math.max(1, (plain.payloadBits - least.payloadBits - vectors * perVector) / Math.max(1, careBits));
  const filledOnes = countOnes(plain.applied.value) - countOnes(sample.value);
  return { vectorCost: perVector / perCareBit, fillDensity: filledOnes / Math.max(1, vectors * cells - careBits) };
}
