/**
 * Chooses the chains to join (Lee, Touba and Yang, 2017). Two chains conflict where their cells depend on the same
 * variables and share logic. Once joined they are fed at different times, so the pairs that conflict most go first.
 */
import { popCount } from '../../base/bits.js';
import type { Params } from '../../coding/format.js';
import type { ConeOverlap } from '../../simulation/cone-overlaps.js';
import { feedersOf, layOutJoined } from '../../soc/joined-chains.js';
import { equationsFor, rowOf } from './equations.js';
import { channelsOf, fitsSolver, fixedDecompressor } from './phases.js';

/** The paper's e, g, h and k. */
const EXPONENTS = { variables: 1.5, fanIn: 0.35, fanOut: 1.5, length: 1 };

/** The variables that two equations share, over those that either has. */
export function variableOverlap(a: Uint32Array, b: Uint32Array): number {
  let [both, either] = [0, 0];
  for (let word = 0; word < a.length; word++) {
    both += popCount(a[word] & b[word]);
    either += popCount(a[word] | b[word]);
  }
  return either === 0 ? 0 : both / either;
}

/** By `lower group × groups + higher group`: the sum in the paper's equation 2. */
function conflictsBetween(
  groups: number[][],
  chainLengths: readonly number[],
  overlaps: readonly ConeOverlap[],
  params: Params,
): Map<number, number> {
  const decompressor = fixedDecompressor(params, chainLengths.length);
  const channels = channelsOf(params);
  const layout = layOutJoined(chainLengths, groups);
  const conflicts = new Map<number, number>();
  if (!fitsSolver(decompressor, channels, layout)) return conflicts;
  const equations = equationsFor(decompressor, channels, layout.words, layout.positions);
  const groupOfHead = new Map(groups.map(([head], group) => [head, group]));
  const groupOf = (cell: number): number => groupOfHead.get(layout.positions[cell] % chainLengths.length) as number;
  for (const { cells, fanIn, fanOut } of overlaps) {
    const [low, high] = cells.map(groupOf).sort((a, b) => a - b);
    if (low === high) continue;
    const shared = variableOverlap(rowOf(equations, cells[0]), rowOf(equations, cells[1]));
    const conflict = shared ** EXPONENTS.variables * fanIn ** EXPONENTS.fanIn * fanOut ** EXPONENTS.fanOut;
    const pair = low * groups.length + high;
    conflicts.set(pair, (conflicts.get(pair) ?? 0) + conflict);
  }
  return conflicts;
}

/** Groups without a conflict are paired the longest with the shortest. An odd one stays alone. */
function pairUp(groups: number[][], lengths: number[], conflicts: Map<number, number>): number[][] {
  const free = new Set(groups.keys());
  const joined: number[][] = [];
  const join = (a: number, b: number): void => {
    joined.push([...groups[a], ...groups[b]]);
    free.delete(a);
    free.delete(b);
  };
  const costs = [...conflicts].map(([pair, conflict]) => {
    const [a, b] = [Math.floor(pair / groups.length), pair % groups.length];
    return { a, b, cost: conflict / (lengths[a] + lengths[b]) ** EXPONENTS.length };
  });
  for (const { a, b } of costs.sort((x, y) => y.cost - x.cost)) if (free.has(a) && free.has(b)) join(a, b);
  const left = [...free].sort((a, b) => lengths[a] - lengths[b]);
  if (left.length % 2 === 1) joined.push(groups[left.pop() as number]);
  while (left.length > 0) join(left.shift() as number, left.pop() as number);
  return joined;
}

/** `ChainGeometry.joins`, with up to so many levels. The `overlaps` name cells by their places in the chains. */
export function pairChains(
  chainLengths: readonly number[],
  overlaps: readonly ConeOverlap[],
  levels: number,
  params: Params = {},
): number[][] {
  const joins: number[][] = [];
  for (let groups = chainLengths.map((_, chain) => [chain]); joins.length < levels && groups.length > 1; ) {
    const lengths = groups.map((group) => group.reduce((sum, chain) => sum + chainLengths[chain], 0));
    groups = pairUp(groups, lengths, conflictsBetween(groups, chainLengths, overlaps, params));
    joins.push(feedersOf(groups));
  }
  return joins;
}
