/**
 * Improves a partition into cliques by moving one cube at a time to another clique that takes it. A clique costs its
 * table entry, less what a statistical code gains from its weight, so light cliques drain away. Noise that fades lets
 * cubes make room for each other first.
 */
import { lowestOne } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { type Cliques, compatible, mergeInto } from './cliques.js';

/** In bits. */
const FIRST_NOISE = 10;

const SMALL_GAINS = Float64Array.from({ length: 4096 }, (_, weight) => weight * Math.log2(weight || 1));

/** The bits saved by giving `weight` slices one codeword, in place of one each. */
function codingGain(weight: number): number {
  return weight < SMALL_GAINS.length ? SMALL_GAINS[weight] : weight * Math.log2(weight);
}

class Partition implements Cliques {
  readonly merged: CubeSet;
  readonly cliqueOf: Int32Array;
  private readonly weights: Int32Array;
  private readonly random = new Random(1);
  /** By clique and cell: how many members care. */
  private readonly carers: Int32Array;

  constructor(
    private readonly cubes: CubeSet,
    private readonly counts: Uint32Array,
    start: Cliques,
  ) {
    this.merged = createCubes(start.merged.vectors, cubes.cells);
    this.cliqueOf = new Int32Array(cubes.vectors);
    this.weights = new Int32Array(this.merged.vectors);
    this.carers = new Int32Array(32 * this.merged.care.length);
    for (let cube = 0; cube < cubes.vectors; cube++) this.join(cube, start.cliqueOf[cube]);
  }

  /** To the clique where the cube costs least, give or take `noise` bits. */
  move(cube: number, noise: number): void {
    const { cubes, merged, weights } = this;
    const { stride, care, value, vectors: cliques } = merged;
    const firstCare = cubes.care[cube * stride];
    const firstValue = cubes.value[cube * stride];
    const count = this.counts[cube];
    const home = this.cliqueOf[cube];
    let best = home;
    let bestCost = Number.POSITIVE_INFINITY;
    this.count(cube, -1);
    for (let clique = 0, at = 0; clique < cliques; clique++, at += stride) {
      if ((value[at] ^ firstValue) & care[at] & firstCare) continue;
      const weight = weights[clique];
      if (weight === 0 && clique !== home) continue;
      const least = (weight === 0 ? cubes.cells : 0) + codingGain(weight) - codingGain(weight + count);
      if (least >= bestCost || !compatible(merged, clique, cubes, cube)) continue;
      const cost = least + noise * this.random.fraction();
      if (cost >= bestCost) continue;
      best = clique;
      bestCost = cost;
    }
    this.join(cube, best);
  }

  private join(cube: number, clique: number): void {
    this.cliqueOf[cube] = clique;
    this.count(cube, 1);
    mergeInto(this.merged, clique, this.cubes, cube);
  }

  private count(cube: number, change: number): void {
    const { cubes, merged, carers } = this;
    const clique = this.cliqueOf[cube];
    this.weights[clique] += change * this.counts[cube];
    for (let word = 0, at = clique * cubes.stride; word < cubes.stride; word++, at++) {
      for (let left = cubes.care[cube * cubes.stride + word]; left !== 0; left &= left - 1) {
        carers[32 * at + lowestOne(left)] += change;
        if (carers[32 * at + lowestOne(left)] > 0) continue;
        merged.care[at] &= ~(left & -left);
        merged.value[at] &= ~(left & -left);
      }
    }
  }
}

/** Each sweep compares every cube with every clique. The last two have no noise. Cliques may end up empty. */
export function annealCliques(cubes: CubeSet, counts: Uint32Array, start: Cliques, sweeps: number): Cliques {
  const partition = new Partition(cubes, counts, start);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const noise = FIRST_NOISE * Math.max(0, 1 - (sweep + 2) / sweeps);
    for (let cube = 0; cube < cubes.vectors; cube++) partition.move(cube, noise);
  }
  return { merged: partition.merged, cliqueOf: partition.cliqueOf };
}
