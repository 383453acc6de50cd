/**
 * The paper's choice of scan-in direction. A transition moves through the rest of its chain, so a vector whose
 * transitions come early is cheaper to shift in from the other end.
 */

import { getBit, setBit } from '../../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import { PowerMeter } from '../../soc/shift-power.js';

/** By cell: the one at the same distance from the other end of its chain. */
export function mirroredCells(chainLengths: readonly number[]): Int32Array {
  const mirrored = new Int32Array(chainLengths.reduce((sum, length) => sum + length));
  let first = 0;
  for (const length of chainLengths) {
    for (let cell = 0; cell < length; cell++) mirrored[first + cell] = first + length - 1 - cell;
    first += length;
  }
  return mirrored;
}

/** What a backward shift must send for each cube. Where `isBackward` says no, the cube stays as it is. */
export function mirrorCubes(cubes: CubeSet, chainLengths: readonly number[], isBackward?: readonly boolean[]): CubeSet {
  const opposite = mirroredCells(chainLengths);
  const mirrored = createCubes(cubes.vectors, cubes.cells);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    for (const rowOf of [careRow, valueRow]) {
      const [from, to] = [rowOf(cubes, vector), rowOf(mirrored, vector)];
      if (isBackward?.[vector] === false) to.set(from);
      else for (let cell = 0; cell < cubes.cells; cell++) if (getBit(from, cell)) setBit(to, opposite[cell]);
    }
  }
  return mirrored;
}

/** By cube: whether it makes fewer weighted transitions backward, if `fill` settles its X bits for each direction. */
export function chooseDirections(
  cubes: CubeSet,
  chainLengths: readonly number[],
  fill: (cubes: CubeSet) => CubeSet,
): boolean[] {
  const meter = new PowerMeter();
  const [forward, backward] = [fill(cubes), fill(mirrorCubes(cubes, chainLengths))];
  const powerOf = (filled: CubeSet, vector: number): number => meter.add(valueRow(filled, vector), chainLengths);
  return Array.from({ length: cubes.vectors }, (_, vector) => powerOf(backward, vector) < powerOf(forward, vector));
}

/** The sizes of the groups of vectors that go one way. */
export function groupSizes(order: Uint32Array, isBackward: readonly boolean[]): number[] {
  const sizes: number[] = [];
  order.forEach((vector, turn) => {
    if (turn === 0 || isBackward[vector] !== isBackward[order[turn - 1]]) sizes.push(0);
    sizes[sizes.length - 1]++;
  });
  return sizes;
}
