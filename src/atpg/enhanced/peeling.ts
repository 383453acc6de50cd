/**
 * Refines a ranking by what the faults need, which also finds flip-flops that only gain together. Starting from full
 * enhanced scan, it gives up the flip-flop that loses the fewest faults, again and again.
 */
import type { FaultRows } from '../../faults/fault-table.js';
import type { EnhancedGain } from './gain.js';

/** Each round finds the faults' needs anew, around the ranking of the round before. */
const ROUNDS = 3;

/** `needs` has, for each fault, sets of flip-flops of which any one suffices. Ties keep the order of `ranking`. */
export function peel(ranking: readonly number[], needs: readonly (readonly number[][])[]): number[] {
  const left = [...needs];
  const losses = new Float64Array(ranking.length);
  const faultsOf = ranking.map(() => new Set<number>());
  const count = (fault: number, sign: number): void => {
    const sets = left[fault];
    for (const flop of sets[0] ?? []) if (sets.every((set) => set.includes(flop))) losses[flop] += sign;
  };
  for (const [fault, sets] of needs.entries()) {
    count(fault, 1);
    for (const flop of sets.flat()) faultsOf[flop].add(fault);
  }
  const [kept, dropped] = [[...ranking], [] as number[]];
  while (kept.length > 0) {
    const least = kept.reduce((best, flop, at) => (losses[flop] <= losses[kept[best]] ? at : best), 0);
    const [flop] = kept.splice(least, 1);
    dropped.push(flop);
    for (const fault of faultsOf[flop]) {
      count(fault, -1);
      left[fault] = left[fault].filter((set) => !set.includes(flop));
      count(fault, 1);
    }
  }
  return dropped.reverse();
}

/** Gives the ranking whose first `count` flip-flops gain the most, which may be the given one. */
export async function refineByNeeds(
  gain: EnhancedGain,
  gained: FaultRows,
  given: string[],
  count: number,
): Promise<string[]> {
  const names = gain.circuit.flipFlops.map(({ name }) => name);
  const places = new Map(names.map((name, flop) => [name, flop]));
  const scored = async (ranking: string[]): Promise<{ ranking: string[]; score: number }> => ({
    ranking,
    score: (await gain.testable(ranking.slice(0, count), gained)).length,
  });
  const finder = gain.needFinder();
  const needs = Array.from(gained, (): number[][] => []);
  let best = await scored(given);
  let order = given.map((name) => places.get(name) as number);
  for (let round = 0; round < ROUNDS && best.score < gained.length; round++) {
    const rank = new Int32Array(order.length);
    for (const [at, flop] of order.entries()) rank[flop] = at;
    for (const [at, fault] of gained.entries()) {
      const isMet = needs[at].some((set) => set.every((flop) => rank[flop] < count));
      const found = isMet ? undefined : finder.find(fault, rank, count);
      if (found) needs[at].push(found);
    }
    order = peel(order, needs);
    const next = await scored(order.map((flop) => names[flop]));
    if (next.score > best.score) best = next;
  }
  return best.ranking;
}
