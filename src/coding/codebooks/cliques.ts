/**
 * Groups of cubes that one pattern can stand for: cliques of the compatibility graph, or colours of the conflict graph.
 * Cubes that are compatible in pairs are compatible all together, so a clique is kept as its merged cube and the
 * graph is never built. `slices.ts` makes cubes of slices and columns.
 */
import { lowestOne, popCount } from '../../base/bits.js';
import { type CubeSet, createCubes, selectVectors } from '../../patterns/cube-set.js';
import { givenOrder } from '../orderings/ordering.js';

/** Whether no cell is 0 in cube `i` of `a` and 1 in cube `j` of `b`, which `invert` complements first. */
export function compatible(a: CubeSet, i: number, b: CubeSet, j: number, invert = false): boolean {
  const flip = invert ? ~0 : 0;
  for (let x = i * a.stride, y = j * a.stride, end = x + a.stride; x < end; x++, y++) {
    if ((a.value[x] ^ b.value[y] ^ flip) & a.care[x] & b.care[y]) return false;
  }
  return true;
}

/** Gives the X cells of cube `i` of `target` the values of cube `j` of `source`. Its care bits stay as they are. */
export function mergeInto(target: CubeSet, i: number, source: CubeSet, j: number, invert = false): void {
  const flip = invert ? ~0 : 0;
  for (let x = i * target.stride, y = j * target.stride, end = x + target.stride; x < end; x++, y++) {
    target.value[x] |= (source.value[y] ^ flip) & source.care[y] & ~target.care[x];
    target.care[x] |= source.care[y];
  }
}

/** The care bits of each cube. */
export function careCounts(cubes: CubeSet): Uint32Array {
  const counts = new Uint32Array(cubes.vectors);
  for (let cube = 0, at = 0; cube < cubes.vectors; cube++) {
    for (let word = 0; word < cubes.stride; word++) counts[cube] += popCount(cubes.care[at++]);
  }
  return counts;
}

export interface Cliques {
  /** A cube for each clique, with the care bits of all its members. */
  merged: CubeSet;
  /** The clique of each cube, or -1 if it is in none. */
  cliqueOf: Int32Array;
}

export interface Colouring extends Cliques {
  /** 1 for each cube whose complement is in its clique. */
  inverted: Uint8Array;
}

export interface ColouringOptions {
  /** A cube may join a clique as its complement. */
  inverse?: boolean;
  /** About how many pairs of cubes to compare. Every cube meets at least a few cliques. */
  comparisons: number;
}

const MIN_WINDOW = 8;
const MAX_PASSES = 12;

/** Each cube joins the first clique that takes it, of the latest `window`. */
function firstFit(cubes: CubeSet, order: Uint32Array, inverse: boolean, window: number): Colouring {
  const merged = createCubes(cubes.vectors, cubes.cells);
  const cliqueOf = new Int32Array(cubes.vectors);
  const inverted = new Uint8Array(cubes.vectors);
  let count = 0;
  for (const cube of order) {
    let clique = Math.max(0, count - window);
    for (; clique < count && !compatible(merged, clique, cubes, cube); clique++) {
      if (inverse && compatible(merged, clique, cubes, cube, true)) {
        inverted[cube] = 1;
        break;
      }
    }
    if (clique === count) count++;
    mergeInto(merged, clique, cubes, cube, inverted[cube] === 1);
    cliqueOf[cube] = clique;
  }
  return { merged: selectVectors(merged, givenOrder(count)), cliqueOf, inverted };
}

/**
 * Puts every cube in one of few cliques. The cubes with the most care bits choose first; further passes take the
 * cliques of the pass before in reverse (iterated greedy colouring), for as long as the budget lasts.
 */
export function fewestCliques(cubes: CubeSet, { inverse = false, comparisons }: ColouringOptions): Colouring {
  const cares = careCounts(cubes);
  const order = givenOrder(cubes.vectors).sort((a, b) => cares[b] - cares[a] || a - b);
  const window = Math.max(MIN_WINDOW, Math.floor(comparisons / cubes.vectors));
  let latest = firstFit(cubes, order, inverse, window);
  let best = latest;
  const passes = Math.min(MAX_PASSES, Math.floor(window / best.merged.vectors));
  for (let pass = 1; pass < passes && best.merged.vectors > 1; pass++) {
    const { cliqueOf } = latest;
    order.sort((a, b) => cliqueOf[b] - cliqueOf[a] || cares[b] - cares[a] || a - b);
    latest = firstFit(cubes, order, inverse, window);
    if (latest.merged.vectors < best.merged.vectors) best = latest;
  }
  return best;
}

/** Adds `weight` to the votes of a cube's care bits: `votes[2 * cell + bit]`. */
export function castVotes(votes: Float64Array, cubes: CubeSet, cube: number, weight: number): void {
  for (let word = 0, at = cube * cubes.stride; word < cubes.stride; word++, at++) {
    for (let left = cubes.care[at]; left !== 0; left &= left - 1) {
      const bit = lowestOne(left);
      votes[64 * word + 2 * bit + ((cubes.value[at] >>> bit) & 1)] += weight;
    }
  }
}

/** Settles the disputed cell with the clearest majority and drops its minority, until the rest agree. */
function voteOnClique(cubes: CubeSet, weights: ArrayLike<number>, voters: number[], votes: Float64Array): number[] {
  for (;;) {
    let losing = -1;
    let margin = -1;
    for (let zero = 0; zero < votes.length; zero += 2) {
      const lead = votes[zero] - votes[zero + 1];
      if (votes[zero] === 0 || votes[zero + 1] === 0 || Math.abs(lead) <= margin) continue;
      margin = Math.abs(lead);
      losing = lead >= 0 ? zero + 1 : zero;
    }
    if (losing < 0) return voters;
    const [word, mask, flip] = [losing >>> 6, 1 << (losing >>> 1), losing & 1 ? 0 : ~0];
    let kept = 0;
    for (let i = 0; i < voters.length; i++) {
      const at = voters[i] * cubes.stride + word;
      if (cubes.care[at] & (cubes.value[at] ^ flip) & mask) castVotes(votes, cubes, voters[i], -weights[voters[i]]);
      else voters[kept++] = voters[i];
    }
    voters.length = kept;
  }
}

export interface DictionaryOptions {
  /** Positive whole numbers, such as the counts of `distinctCubes`. */
  weights: ArrayLike<number>;
  /** The most cliques to make. The time is at worst this times the number of cubes. */
  count: number;
  /** About how many votes of a cube to count. Past that, the heaviest cubes vote for all. */
  comparisons: number;
}

export interface Dictionary extends Cliques {
  /** The weight of each clique's members. */
  weights: number[];
}

/**
 * Takes out a heavy clique again and again, so the first n of the result are also the answer for a count of n.
 * The weights tend to fall, but are not sorted.
 */
export function heaviestCliques(cubes: CubeSet, { weights, count, comparisons }: DictionaryOptions): Dictionary {
  const most = Math.min(count, cubes.vectors);
  const window = Math.max(MIN_WINDOW, Math.floor(comparisons / most));
  const merged = createCubes(most, cubes.cells);
  const cliqueOf = new Int32Array(cubes.vectors).fill(-1);
  const cliqueWeights: number[] = [];
  const votes = new Float64Array(2 * cubes.cells);
  let left = Array.from(givenOrder(cubes.vectors).sort((a, b) => weights[b] - weights[a] || a - b));
  let voted = 0;
  for (let clique = 0; clique < most && left.length > 0; clique++) {
    const voters = left.slice(0, window);
    for (; voted < voters.length; voted++) castVotes(votes, cubes, voters[voted], weights[voters[voted]]);
    for (const cube of voteOnClique(cubes, weights, voters, votes.slice())) mergeInto(merged, clique, cubes, cube);
    let weight = 0;
    left = left.filter((cube, place) => {
      if (!compatible(merged, clique, cubes, cube)) return true;
      mergeInto(merged, clique, cubes, cube);
      cliqueOf[cube] = clique;
      weight += weights[cube];
      if (place < window) {
        castVotes(votes, cubes, cube, -weights[cube]);
        voted--;
      }
      return false;
    });
    cliqueWeights.push(weight);
  }
  return { merged: selectVectors(merged, givenOrder(cliqueWeights.length)), cliqueOf, weights: cliqueWeights };
}
