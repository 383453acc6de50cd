/** Refines a ranking: where a group of flip-flops gains more than the group before it, the two change places. */
import type { FaultRows } from '../../faults/fault-table.js';
import { type EnhancedGain, without } from './gain.js';

/** As in the paper: groups of 5%, and ten interchanges. */
const GROUPS = 20;
const INTERCHANGES = 10;
/** A smaller rise of the slope, as a share of all faults, is not worth an interchange. */
const TOLERANCE = 0.0003;

/** `gained` are the faults that full enhanced scan adds. */
export async function interchange(
  gain: Pick<EnhancedGain, 'testable' | 'faults'>,
  gained: FaultRows,
  ranking: readonly string[],
): Promise<string[]> {
  const count = Math.min(GROUPS, ranking.length);
  const startOf = (group: number): number => Math.floor((group * ranking.length) / count);
  const groups = Array.from({ length: count }, (_, group) => ranking.slice(startOf(group), startOf(group + 1)));
  const testableUpTo = (group: number, rows: FaultRows): Promise<FaultRows> | FaultRows =>
    rows.length > 0 ? gain.testable(groups.slice(0, group + 1).flat(), rows) : rows;
  /** The faults that each group is the first to gain. */
  const shares: FaultRows[] = [];
  for (let open = gained; shares.length < count; open = without(open, shares[shares.length - 1])) {
    shares.push(await testableUpTo(shares.length, open));
  }
  // Two groups that only gain together would change places for ever.
  const tried = new Set<string>();
  const pairAt = (group: number): string => [groups[group][0], groups[group + 1][0]].sort().join(' ');
  for (let done = 0; done < INTERCHANGES; done++) {
    const rises = shares.slice(1).map(({ length }, at) => (tried.has(pairAt(at)) ? 0 : length - shares[at].length));
    const first = rises.indexOf(Math.max(...rises));
    if (first < 0 || rises[first] <= TOLERANCE * gain.faults.size) break;
    tried.add(pairAt(first));
    const both = Int32Array.from([...shares[first], ...shares[first + 1]]).sort();
    groups.splice(first, 2, groups[first + 1], groups[first]);
    const share = await testableUpTo(first, both);
    if (share.length < shares[first].length) groups.splice(first, 2, groups[first + 1], groups[first]);
    else shares.splice(first, 2, share, without(both, share));
  }
  return groups.flat();
}
