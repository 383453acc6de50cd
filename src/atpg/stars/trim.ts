/** Drops the stars, and the children, that the others have made needless. */
import { indexBits } from '../../base/bits.js';
import type { FaultRows } from '../../faults/fault-table.js';
import type { Star } from './star-code.js';
import type { StarSimulator } from './star-simulator.js';

/**
 * From the first star on, each keeps what it needs for the faults that neither the later stars nor what is left of the
 * earlier ones detect. `shorten` gives the star with at least that many vectors.
 */
export async function trimStars(
  simulator: StarSimulator,
  stars: readonly Star[],
  wanted: FaultRows,
  shorten: (star: Star, vectors: number) => Star,
): Promise<Star[]> {
  const lastStarOf = new Int32Array(wanted[wanted.length - 1] + 1);
  let open = wanted;
  for (let place = stars.length - 1; place > 0; place--) {
    for (const fault of open) lastStarOf[fault] = place;
    open = await simulator.missedBy([stars[place]], open);
  }
  for (const fault of open) lastStarOf[fault] = 0;

  const kept: Star[] = [];
  open = wanted;
  for (const [place, star] of stars.entries()) {
    const first = await simulator.firstDetections([star], open);
    const needed = open.reduce(
      (most, fault, at) => (lastStarOf[fault] === place ? Math.max(most, first[at] + 1) : most),
      0,
    );
    if (needed === 0) continue;
    const short = shorten(star, 2 ** indexBits(needed));
    kept.push(short);
    open = open.filter((_, at) => first[at] < 0 || first[at] >= short.vectors);
  }
  return kept;
}
