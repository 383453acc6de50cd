/** Tells whether vectors have anything in common. It compares whole vectors, which a sample's short ones cannot. */

import { popCount } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** As many pairs as take this many words to compare, within limits. */
const PAIRS = { words: 2 ** 24, least: 2000, most: 50_000 };
/** With fewer care bits that meet, likeness could go unseen. */
const MIN_MEETINGS = 10_000;
/** Standard deviations. */
const CHANCE = 4;

/** The cells in which both vectors have a care bit, and by how many more of them agree than differ. */
function compare({ care, value, stride }: CubeSet, first: number, second: number): { meetings: number; lead: number } {
  let meetings = 0;
  let differing = 0;
  for (let a = first * stride, b = second * stride, end = a + stride; a < end; a++, b++) {
    const both = care[a] & care[b];
    if (both === 0) continue;
    meetings += popCount(both);
    differing += popCount(both & (value[a] ^ value[b]));
  }
  return { meetings, lead: meetings - 2 * differing };
}

/** Different pairs: neighbours a quarter of the time, and otherwise any two. */
function* pairsOf({ vectors, stride }: CubeSet): Generator<[number, number]> {
  const random = new Random(1);
  const seen = new Set<number>();
  const draws = vectors < 2 ? 0 : Math.min(PAIRS.most, Math.max(PAIRS.least, PAIRS.words / stride));
  for (let draw = 0; draw < draws; draw++) {
    const one = random.below(vectors);
    const other = (one + 1 + (draw % 4 === 0 ? 0 : random.below(vectors - 1))) % vectors;
    const pair = Math.min(one, other) * vectors + Math.max(one, other);
    if (!seen.has(pair)) yield [one, other];
    seen.add(pair);
  }
}

/**
 * Whether care bits in the same cell agree no more than tossed coins would: neither over all pairs of vectors, as they
 * do when cells favour a value, nor in some pairs, as they do in clusters. False where too few meet to tell.
 */
export function areUnrelated(cubes: CubeSet): boolean {
  let [allMeetings, allLeads, spread, spreadVariance] = [0, 0, 0, 0];
  for (const [first, second] of pairsOf(cubes)) {
    const { meetings, lead } = compare(cubes, first, second);
    allMeetings += meetings;
    allLeads += lead;
    // For coins, the square of the lead has a mean of m and a variance of 2m(m - 1).
    spread += lead * lead - meetings;
    spreadVariance += 2 * meetings * (meetings - 1);
  }
  return (
    allMeetings >= MIN_MEETINGS &&
    allLeads <= CHANCE * Math.sqrt(allMeetings) &&
    spread <= CHANCE * Math.sqrt(spreadVariance)
  );
}
