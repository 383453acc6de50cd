/** Finds the partitions and the way of storing the masks that take the fewest control words. */
import { Random } from '../../base/random.js';
import { PARITIES } from '../canceling/planner.js';
import type { StreamErrors } from '../compactor.js';
import { type Cluster, Clusters } from './clusters.js';
import { STORAGES, type Storage, type SupersetControl, writeControl } from './control.js';
import { dissolveClusters, mergeFreely, mergeRuns } from './merging.js';
import { cutResponses, partitionings, type ResponseStream, type Segment } from './partitions.js';

/** The search ends after this many finer partitionings that are no better. */
const PATIENCE = 2;
/** The moves that are tried for each segment, and in all. */
const DISSOLVING = { rounds: 100, moves: 200_000 };

interface Trial {
  storage: Storage;
  clusters: Clusters;
  /** By partition: its segments. */
  columns: number[][];
  words: number;
}

function controlOf(
  { storage, clusters: { segments, clusterOf }, columns }: Omit<Trial, 'words'>,
  leadingWrites: number,
  masksOf: (cluster: Cluster) => number[],
): SupersetControl {
  const partitions = columns.map((column) => {
    const used = [...new Set(column.map((segment) => clusterOf[segment]))];
    const places = new Map(used.map((cluster, place) => [cluster, place]));
    return {
      writes: column.map((segment) => segments[segment].writes),
      sets: used.map(masksOf),
      chosen: column.map((segment) => places.get(clusterOf[segment]) as number),
    };
  });
  return { storage, leadingWrites, partitions };
}

function tryStorage(storage: Storage, segments: Segment[], parts: number, faults?: readonly StreamErrors[]): Trial {
  const clusters = new Clusters(segments, faults);
  const columns = Array.from({ length: parts }, (_, part) =>
    Array.from({ length: segments.length / parts }, (_, vector) => vector * parts + part),
  );
  if (storage === 'repeated') mergeRuns(clusters, columns);
  if (storage === 'incremental') for (const column of columns) mergeRuns(clusters, [column]);
  if (storage === 'indexed') for (const column of columns) mergeFreely(clusters, column);
  const trial = { storage, clusters, columns };
  return { ...trial, words: writeControl(controlOf(trial, 0, ({ basis }) => basis.slice(0, PARITIES))).length };
}

const compare = (a: Trial, b: Trial): number => a.clusters.hidden - b.clusters.hidden || a.words - b.words;

/** Of `faults`, each shows that any masks could show. Without them, no known bit is canceled. */
export function planSuperset(
  stream: ResponseStream,
  faults: readonly StreamErrors[] | undefined,
  storages: readonly Storage[] = STORAGES,
): SupersetControl {
  const tryCuts = (cuts: number[]): Trial => {
    const segments = cutResponses(stream, cuts);
    const all = storages.map((storage) => tryStorage(storage, segments, cuts.length + 1, faults));
    return all.sort(compare)[0];
  };
  let best: Trial | undefined;
  let failures = 0;
  for (const cuts of partitionings(stream)) {
    const trial = tryCuts(cuts);
    if (!best || compare(trial, best) < 0) [best, failures] = [trial, 0];
    else if (++failures === PATIENCE) break;
  }
  best ??= tryCuts([]);
  const { storage, clusters, columns } = best;
  const random = new Random(1);
  if (storage === 'indexed' && faults) {
    const rounds = Math.min(DISSOLVING.rounds, DISSOLVING.moves / clusters.segments.length);
    for (const column of columns) dissolveClusters(clusters, column, rounds, random);
  }
  return controlOf(best, stream.captures[0], (cluster) => clusters.chooseMasks(cluster, random));
}
