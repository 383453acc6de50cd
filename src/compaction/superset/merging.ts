/** Which segments go together, for each way of storing the masks. `columns[p]` lists partition p's segments by vector. */
import type { Random } from '../../base/random.js';
import { MAX_UNKNOWNS } from '../canceling/planner.js';
import type { Cluster, Clusters } from './clusters.js';

/** Choosing among segments takes their number squared, so a long test is merged in blocks. */
const BLOCK = 512;
/** The largest clusters stay open to the next block. */
const CARRIED = 64;
/** A move may cancel this many bits more than it frees. On the ISCAS circuits, 1 and 3 both did worse. */
const NOISE = 2;

/** Neighbours in time share their masks for as long as all of `columns` can. */
export function mergeRuns(clusters: Clusters, columns: readonly number[][]): void {
  for (let vector = 1; vector < columns[0].length; vector++) {
    clusters.move(columns.map((column) => [column[vector], clusters.clusterOf[column[vector - 1]]]));
  }
}

/** The paper's procedure: the cluster takes the segment that brings the fewest new X bits, until none fits. */
function grow(clusters: Clusters, cluster: Cluster, loose: Set<number>): void {
  for (let candidates = [...loose]; candidates.length > 0; ) {
    const { size } = cluster.canceled;
    const ranked = candidates
      .map((segment) => ({ segment, added: clusters.newUnknowns(segment, cluster).length }))
      .filter(({ added }) => added === 0 || size + added <= MAX_UNKNOWNS)
      .sort((a, b) => a.added - b.added);
    let tried = 0;
    while (tried < ranked.length && cluster.canceled.size === size) {
      const { segment } = ranked[tried++];
      if (clusters.move([[segment, cluster]])) loose.delete(segment);
    }
    candidates = ranked.slice(tried).map(({ segment }) => segment);
  }
}

const clustersOf = ({ clusterOf }: Clusters, segments: readonly number[]): Cluster[] => [
  ...new Set(segments.map((segment) => clusterOf[segment])),
];

function* blocksOf(column: readonly number[]): Generator<number[]> {
  for (let first = 0; first < column.length; first += BLOCK) yield column.slice(first, first + BLOCK);
}

/** Any segments of the partition may share their masks. */
export function mergeFreely(clusters: Clusters, column: readonly number[]): void {
  const unknownsIn = (segment: number): number => clusters.segments[segment].unknowns.length;
  let carried: Cluster[] = [];
  for (const block of blocksOf(column)) {
    const loose = new Set(block.toSorted((a, b) => unknownsIn(b) - unknownsIn(a)));
    for (const cluster of carried) grow(clusters, cluster, loose);
    for (const seed of loose) {
      loose.delete(seed);
      grow(clusters, clusters.clusterOf[seed], loose);
    }
    const all = new Set([...carried, ...clustersOf(clusters, block)]);
    carried = [...all].sort((a, b) => b.members.size - a.members.size).slice(0, CARRIED);
  }
}

/**
 * After `mergeFreely`, whose last clusters are small. Segments wander to clusters that are larger or in which they cancel
 * fewer bits, which empties some and makes room in others.
 */
export function dissolveClusters(clusters: Clusters, column: readonly number[], rounds: number, random: Random): void {
  for (const block of blocksOf(column)) {
    const others = clustersOf(clusters, block);
    for (let step = 0; step < rounds * block.length && others.length > 1; step++) {
      const segment = block[random.below(block.length)];
      const from = clusters.clusterOf[segment];
      const freed = clusters.segments[segment].unknowns.filter((distance) => from.canceled.get(distance) === 1).length;
      const gains = others.flatMap((to) => {
        const added = clusters.newUnknowns(segment, to).length;
        if (to === from || (added > 0 && to.canceled.size + added > MAX_UNKNOWNS)) return [];
        const growth = Math.log((to.members.size + 1) / from.members.size);
        return { to, gain: growth + freed - added + (NOISE * random.below(1024)) / 1024 };
      });
      const better = gains.filter(({ gain }) => gain > 0).sort((a, b) => b.gain - a.gain);
      if (better.some(({ to }) => clusters.move([[segment, to]])) && from.members.size === 0) {
        others.splice(others.indexOf(from), 1);
      }
    }
  }
}
