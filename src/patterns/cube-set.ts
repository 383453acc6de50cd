/** The cube set: vectors of 0, 1 and X, at two bits a cell. */
import { countOnes, getBit, lowestOne, setBit, wordsFor } from '../base/bits.js';

export interface CubeSet {
  readonly vectors: number;
  readonly cells: number;
  /** Words in a row. Every vector starts a new word, and the bits past `cells` are 0. */
  readonly stride: number;
  /** 1 where the cell is 0 or 1. */
  readonly care: Uint32Array;
  /** 1 where the cell is 1, so never where `care` is 0. */
  readonly value: Uint32Array;
}

/** All X. */
export function createCubes(vectors: number, cells: number): CubeSet {
  const stride = wordsFor(cells);
  return { vectors, cells, stride, care: new Uint32Array(vectors * stride), value: new Uint32Array(vectors * stride) };
}

export function careRow(cubes: CubeSet, vector: number): Uint32Array {
  return cubes.care.subarray(vector * cubes.stride, (vector + 1) * cubes.stride);
}

export function valueRow(cubes: CubeSet, vector: number): Uint32Array {
  return cubes.value.subarray(vector * cubes.stride, (vector + 1) * cubes.stride);
}

export function countCareBits(cubes: CubeSet): number {
  return countOnes(cubes.care);
}

/** Each as 2 × cell + value. */
export function careBitsOf(cubes: CubeSet, vector: number): number[] {
  const [care, value] = [careRow(cubes, vector), valueRow(cubes, vector)];
  const bits: number[] = [];
  for (let word = 0; word < care.length; word++) {
    for (let left = care[word] | 0; left !== 0; left &= left - 1) {
      const bit = lowestOne(left);
      bits.push(2 * (32 * word + bit) + ((value[word] >>> bit) & 1));
    }
  }
  return bits;
}

/** A copy that holds the given vectors, in the given order. */
export function selectVectors(cubes: CubeSet, vectors: ArrayLike<number>): CubeSet {
  const selected = createCubes(vectors.length, cubes.cells);
  for (let i = 0; i < vectors.length; i++) {
    selected.care.set(careRow(cubes, vectors[i]), i * cubes.stride);
    selected.value.set(valueRow(cubes, vectors[i]), i * cubes.stride);
  }
  return selected;
}

/** A copy of the vectors from `start` up to `end`, or up to the last. */
export function sliceVectors(cubes: CubeSet, start: number, end: number): CubeSet {
  const { cells, stride, care, value } = cubes;
  const vectors = Math.min(end, cubes.vectors) - start;
  const [from, to] = [start * stride, (start + vectors) * stride];
  return { vectors, cells, stride, care: care.slice(from, to), value: value.slice(from, to) };
}

/** From equally long strings in which every character but 0 and 1 is an X. */
export function cubesFromStrings(rows: readonly string[]): CubeSet {
  const cubes = createCubes(rows.length, rows[0]?.length ?? 0);
  rows.forEach((row, vector) => {
    const care = careRow(cubes, vector);
    const value = valueRow(cubes, vector);
    for (let cell = 0; cell < cubes.cells; cell++) {
      if (row[cell] === '0' || row[cell] === '1') setBit(care, cell);
      if (row[cell] === '1') setBit(value, cell);
    }
  });
  return cubes;
}

export function cubeToString(cubes: CubeSet, vector: number): string {
  const care = careRow(cubes, vector);
  const value = valueRow(cubes, vector);
  return Array.from({ length: cubes.cells }, (_, cell) => (getBit(care, cell) ? getBit(value, cell) : 'X')).join('');
}

/** Fully specified vectors, from the values of their cells. */
export function cubesFromRows(rows: readonly Uint32Array[], cells: number): CubeSet {
  const cubes = createCubes(rows.length, cells);
  rows.forEach((row, vector) => {
    cubes.value.set(row, vector * cubes.stride);
    careRow(cubes, vector).fill(~0)[cubes.stride - 1] = ~0 >>> -cells;
  });
  return cubes;
}

/** The vectors of several sets, which have the same cells, one set after another. */
export function joinCubes(sets: readonly CubeSet[]): CubeSet {
  const joined = createCubes(
    sets.reduce((sum, { vectors }) => sum + vectors, 0),
    sets[0].cells,
  );
  let at = 0;
  for (const { care, value } of sets) {
    joined.care.set(care, at);
    joined.value.set(value, at);
    at += care.length;
  }
  return joined;
}
