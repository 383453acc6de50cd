/** A dictionary in which every slice is within one flipped bit of an entry. */
import { lowestOne, popCount, setBit } from '../../base/bits.js';
import { careCounts, fewestCliques, mergeInto } from '../../coding/codebooks/cliques.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { transposeCubes } from '../../coding/slices/slices.js';
import { type CubeSet, createCubes, selectVectors } from '../../patterns/cube-set.js';

const MIN_WINDOW = 64;

export interface CorrectedSlices {
  entries: CubeSet;
  /** By slice. */
  entryOf: Uint32Array;
  /** By slice: the bit to flip, counted from 1, or 0 for none. */
  flipOf: Uint16Array;
}

/** How many X bits of the entry the slice would fix, or Infinity unless one flip of a `flippable` bit makes them agree. */
function costOfJoining(
  entries: CubeSet,
  entry: number,
  slices: CubeSet,
  slice: number,
  flippable: Uint32Array,
): number {
  let conflicts = 0;
  let fixed = 0;
  for (let word = 0, x = entry * slices.stride, y = slice * slices.stride; word < slices.stride; word++, x++, y++) {
    const differing = (entries.value[x] ^ slices.value[y]) & entries.care[x] & slices.care[y];
    if (differing !== 0 && (++conflicts > 1 || (differing & ((differing - 1) | ~flippable[word])) !== 0))
      return Number.POSITIVE_INFINITY;
    fixed += popCount(slices.care[y] & ~entries.care[x]);
  }
  return fixed;
}

function flipFor(entries: CubeSet, entry: number, slices: CubeSet, slice: number): number {
  for (let word = 0, x = entry * slices.stride, y = slice * slices.stride; word < slices.stride; word++, x++, y++) {
    const differing = (entries.value[x] ^ slices.value[y]) & slices.care[y];
    if (differing !== 0) return 32 * word + lowestOne(differing) + 1;
  }
  return 0;
}

/**
 * The slices with the most care bits go first, and each joins the entry in which it fixes the fewest X bits. When
 * `comparisons` would not last, only the latest entries are looked at. With `flips`, no other is used.
 */
export async function buildDictionary(
  slices: CubeSet,
  comparisons: number,
  progress: (done: number) => Promise<void>,
  flips?: readonly number[],
): Promise<CorrectedSlices> {
  const flippable = new Uint32Array(slices.stride).fill(flips ? 0 : ~0);
  for (const flip of flips ?? []) setBit(flippable, flip - 1);
  const cares = careCounts(slices);
  const order = givenOrder(slices.vectors).sort((a, b) => cares[b] - cares[a] || a - b);
  const window = Math.max(MIN_WINDOW, Math.floor(comparisons / slices.vectors));
  const entries = createCubes(slices.vectors, slices.cells);
  const entryOf = new Uint32Array(slices.vectors);
  const flipOf = new Uint16Array(slices.vectors);
  let count = 0;
  for (const [done, slice] of order.entries()) {
    let best = count;
    let least = Number.POSITIVE_INFINITY;
    for (let entry = Math.max(0, count - window); entry < count && least > 0; entry++) {
      const cost = costOfJoining(entries, entry, slices, slice, flippable);
      if (cost >= least) continue;
      best = entry;
      least = cost;
    }
    if (best === count) count++;
    mergeInto(entries, best, slices, slice);
    entryOf[slice] = best;
    flipOf[slice] = flipFor(entries, best, slices, slice);
    if (done % 4096 === 0) await progress(done / slices.vectors);
  }
  return { entries: selectVectors(entries, givenOrder(count)), entryOf, flipOf };
}

/** The flips that some slice has, the commonest first. */
export function usedFlips({ flipOf }: CorrectedSlices): number[] {
  const uses = new Map<number, number>();
  for (const flip of flipOf) if (flip > 0) uses.set(flip, (uses.get(flip) ?? 0) + 1);
  return [...uses].sort(([a, usesOfA], [b, usesOfB]) => usesOfB - usesOfA || a - b).map(([flip]) => flip);
}

export interface MergedColumns {
  /** A bit for each group of compatible or inverse columns. */
  entries: CubeSet;
  /** By column: its group `<< 1`, plus 1 if it is the group's inverse. */
  fanOut: Int32Array;
}

export function mergeColumns(entries: CubeSet, comparisons: number): MergedColumns {
  const { merged, cliqueOf, inverted } = fewestCliques(transposeCubes(entries), { inverse: true, comparisons });
  return { entries: transposeCubes(merged), fanOut: cliqueOf.map((group, column) => 2 * group + inverted[column]) };
}
