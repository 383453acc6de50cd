/** Chains that multiplexers join end to end, so that a load takes more clocks on fewer of the port's scan-ins. */
import { ScanpackError } from '../base/errors.js';
import type { ChainGeometry } from '../chip/scan-port.js';
import type { Layout } from './layout.js';

/** The chains that are joined, each list from its scan-in on. `feeders` is one level of `ChainGeometry.joins`. */
export function joinedGroups(feeders: readonly number[]): number[][] {
  const followers = new Map(feeders.flatMap((feeder, chain) => (feeder === chain ? [] : [[feeder, chain]])));
  return feeders.flatMap((feeder, head) => {
    if (feeder !== head) return [];
    const group = [head];
    for (let next = followers.get(head); next !== undefined; next = followers.get(next)) group.push(next);
    return [group];
  });
}

export function feedersOf(groups: readonly (readonly number[])[]): number[] {
  const feeders: number[] = [];
  for (const group of groups) for (const [at, chain] of group.entries()) feeders[chain] = group[Math.max(0, at - 1)];
  return feeders;
}

export const isJoining = (feeders: readonly number[]): boolean =>
  joinedGroups(feeders).flat().length === feeders.length;

export function checkJoins({ kind, chainLengths, joins = [] }: ChainGeometry): void {
  if (joins.length > 0 && kind !== 'slices') throw new ScanpackError('usage', 'only a port of slices can join chains');
  const chains = chainLengths.length;
  const wrong = joins.findIndex((feeders) => feeders.length !== chains || !isJoining(feeders));
  if (wrong < 0) return;
  throw new ScanpackError(
    'usage',
    `level ${wrong + 1} of port.joins does not fit the port's ${chains} chains\n` +
      '  it names for each the chain that feeds it, or else itself; no chain feeds two, and they form no loop',
  );
}

/** Where the cells go in words of 32 bits. A slice still has a bit for every chain, and those of followers are lost. */
export function layOutJoined(chainLengths: readonly number[], groups: readonly (readonly number[])[]): Layout {
  const chains = chainLengths.length;
  const longest = Math.max(...groups.map((group) => group.reduce((sum, chain) => sum + chainLengths[chain], 0)));
  const words = Math.ceil((chains * longest) / 32);
  const clocks = Math.floor((32 * words) / chains);
  const firstCells = [0];
  for (const [chain, length] of chainLengths.entries()) firstCells.push(firstCells[chain] + length);
  const positions = new Int32Array(firstCells[chains]);
  for (const group of groups) {
    let clock = clocks;
    for (const chain of group) {
      for (let cell = firstCells[chain + 1] - 1; cell >= firstCells[chain]; cell--) {
        positions[cell] = --clock * chains + group[0];
      }
    }
  }
  return { width: 32, words, bits: 32 * words, positions, contiguous: chains === 1 };
}
