/** Picks a dictionary from candidates by what each saves, and improves its entries. */
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { majorityEntries, type WeightedSlices } from './candidates.js';
import { type Coding, countMasks, sliceCosts } from './masks.js';
import { type Dictionary, matcher } from './match.js';

export interface Training extends WeightedSlices {
  /** How many slices of the whole set each counted slice stands for. */
  growth: number;
}

/** `needing[n]` is how many slices need n masks. */
function totalBits(training: Training, coding: Coding, needing: Float64Array): number {
  const costs = sliceCosts(coding);
  const slices = needing.reduce((sum, count, masks) => sum + count * costs[Math.min(masks, costs.length - 1)], 0);
  return training.growth * slices + coding.entries * coding.slice;
}

/**
 * Takes the candidate that saves most, given those already taken, up to `most.entries` (the paper's Algorithm 2).
 * The result is the best number of them, with the best of `maskCounts`.
 */
export function selectEntries(
  training: Training,
  candidates: CubeSet,
  most: Coding,
  maskCounts: readonly number[],
): Dictionary {
  const { cubes, counts } = training;
  const costs = Int32Array.from(sliceCosts(most));
  const limit = costs.length - 1;
  const rows = Array.from({ length: candidates.vectors }, (_, candidate) => {
    const row = new Uint8Array(cubes.vectors);
    for (let slice = 0; slice < row.length; slice++)
      row[slice] = countMasks(most.kind, candidates, candidate, cubes, slice, limit);
    return row;
  });
  const fewest = new Uint8Array(cubes.vectors).fill(limit);
  const savingOf = (row: Uint8Array): number => {
    let saving = 0;
    for (let slice = 0; slice < row.length; slice++) {
      if (row[slice] < fewest[slice]) saving += counts[slice] * (costs[fewest[slice]] - costs[row[slice]]);
    }
    return saving;
  };
  const savings = rows.map(savingOf);
  const taken: number[] = [];
  let best = { coding: most, bits: Number.POSITIVE_INFINITY };
  while (taken.length < Math.min(most.entries, candidates.vectors)) {
    // Savings only fall, so a candidate that still leads after its own is recomputed is the best.
    const leader = savings.indexOf(Math.max(...savings));
    const stale = savings[leader];
    savings[leader] = savingOf(rows[leader]);
    if (savings[leader] < stale) continue;
    if (taken.length > 0 && training.growth * stale <= most.slice) break;
    savings[leader] = -1;
    taken.push(leader);
    const needing = new Float64Array(most.masks + 2);
    for (let slice = 0; slice < fewest.length; slice++) {
      fewest[slice] = Math.min(fewest[slice], rows[leader][slice]);
      needing[fewest[slice] === limit ? most.masks + 1 : fewest[slice]] += counts[slice];
    }
    for (const masks of maskCounts) {
      const coding = { ...most, masks, entries: taken.length };
      const bits = totalBits(training, coding, needing);
      if (bits < best.bits) best = { coding, bits };
    }
  }
  return { ...best, kinds: [most.kind], entries: selectVectors(candidates, taken.slice(0, best.coding.entries)) };
}

/** Replaces each entry with the majority of the slices that use it, for as long as that helps. 0 rounds only rate it. */
export function refine(training: Training, dictionary: Dictionary, rounds: number): Dictionary {
  const { coding } = dictionary;
  let best: Dictionary | undefined;
  for (let { entries } = dictionary, round = 0; round <= rounds; round++) {
    const users = Array.from({ length: entries.vectors }, (): number[] => []);
    const matchOf = matcher({ ...dictionary, entries }, training.cubes);
    let bits = coding.entries * coding.slice;
    for (let slice = 0; slice < training.cubes.vectors; slice++) {
      const match = matchOf(slice);
      bits += training.growth * training.counts[slice] * (match?.bits ?? 1 + coding.slice);
      if (match) users[match.entry].push(slice);
    }
    if (best && bits >= best.bits) break;
    best = { ...dictionary, entries, bits };
    entries = majorityEntries(training, users);
  }
  return best ?? dictionary;
}
