/** Orders vectors so that few blocks are replaced: nearest neighbour first, then local search. */
import { Random } from '../../base/random.js';
import { nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import { type Blocks, createBlocks, createRuns, extendRuns } from './blocks.js';

/** In blocks compared, at normal effort. */
const NEIGHBOUR_STEPS = 2e8;
const SEARCH_STEPS = 6e7;
const MAX_SWEEPS = 300;
const MAX_PLACES_TRIED = 512;

/** How many words worse than the best place a chosen one may be, at the start of the search. */
const FIRST_NOISE = 2.5;

export function nearestNeighbours(blocks: Blocks, scale: number): Uint32Array {
  const { count, care, value } = blocks;
  const runs = createRuns(1, count, 0);
  const costs = {
    costOf(vector: number, limit: number): number {
      let cost = 0;
      for (let block = 0, at = vector * count; block < count && cost < limit; block++, at++) {
        if ((value[at] ^ runs.value[block]) & care[at] & runs.care[block]) cost++;
      }
      return cost;
    },
    append: (vector: number): void => void extendRuns(runs, 0, 0, blocks, vector),
  };
  return nearestNeighbourOrder(blocks.vectors, costs, (NEIGHBOUR_STEPS * scale) / count);
}

/**
 * An order as a linked list. Each vector holds the runs that end at it, taken greedily from the front, and those that
 * start at it, taken from the back. Greedy runs are the fewest possible, so those two rows give the exact cost of
 * putting another vector between two neighbours.
 */
class Tour {
  readonly head: number;
  readonly tail: number;
  readonly next: Int32Array;
  readonly previous: Int32Array;
  private readonly ending: Blocks;
  private readonly starting: Blocks;

  constructor(
    private readonly blocks: Blocks,
    order: Uint32Array,
  ) {
    const { vectors, count } = blocks;
    this.head = vectors;
    this.tail = vectors + 1;
    this.next = new Int32Array(vectors + 2);
    this.previous = new Int32Array(vectors + 2);
    this.ending = createRuns(vectors + 2, count, this.head);
    this.starting = createBlocks(vectors + 2, count);
    const path = [this.head, ...order, this.tail];
    for (let i = 1; i < path.length; i++) this.link(path[i - 1], path[i]);
    for (const vector of order) extendRuns(this.ending, this.previous[vector], vector, blocks, vector);
    for (const vector of order.toReversed()) extendRuns(this.starting, this.next[vector], vector, blocks, vector);
  }

  remove(vector: number): void {
    this.link(this.previous[vector], this.next[vector]);
    this.refresh(this.next[vector], this.previous[vector]);
  }

  insert(vector: number, after: number): void {
    this.link(vector, this.next[after]);
    this.link(after, vector);
    this.refresh(vector, vector);
    this.refresh(this.next[vector], after);
  }

  /** The words added by `vector` behind `after`. Stops counting at `limit`. */
  insertionCost(vector: number, after: number, limit: number): number {
    const { count, care, value } = this.blocks;
    const { ending, starting } = this;
    let cost = 0;
    let left = after * count;
    let right = this.next[after] * count;
    for (let at = vector * count, end = at + count; at < end && cost < limit; at++, left++, right++) {
      const breaksLeft = (value[at] ^ ending.value[left]) & care[at] & ending.care[left];
      const breaksRight = (value[at] ^ starting.value[right]) & care[at] & starting.care[right];
      if ((breaksLeft | breaksRight) === 0) continue;
      if (breaksLeft !== 0 && breaksRight !== 0) cost++;
      if (((ending.value[left] ^ starting.value[right]) & ending.care[left] & starting.care[right]) === 0) cost++;
    }
    return cost;
  }

  order(): Uint32Array {
    const order = new Uint32Array(this.blocks.vectors);
    for (let i = 0, vector = this.next[this.head]; vector !== this.tail; vector = this.next[vector])
      order[i++] = vector;
    return order;
  }

  private link(first: number, second: number): void {
    this.next[first] = second;
    this.previous[second] = first;
  }

  private refresh(forwardsFrom: number, backwardsFrom: number): void {
    const { blocks, next, previous } = this;
    let vector = forwardsFrom;
    while (vector !== this.tail && extendRuns(this.ending, previous[vector], vector, blocks, vector)) {
      vector = next[vector];
    }
    vector = backwardsFrom;
    while (vector !== this.head && extendRuns(this.starting, next[vector], vector, blocks, vector)) {
      vector = previous[vector];
    }
  }
}

/** Takes vectors out and puts each back in its best place, with noise that fades so as to leave local minima. */
export function improveOrder(blocks: Blocks, order: Uint32Array, scale: number): Uint32Array {
  const { vectors, count } = blocks;
  const places = Math.min(vectors + 1, MAX_PLACES_TRIED);
  const moves = Math.floor(scale * Math.min(SEARCH_STEPS / (places * (count + 8)), MAX_SWEEPS * vectors));
  if (moves < vectors / 4) return order;
  const tour = new Tour(blocks, order);
  const random = new Random(1);
  const firstNoise = moves < 10 * vectors ? 0 : FIRST_NOISE;
  for (let move = 0; move < moves; move++) {
    const noise = 1 + firstNoise * Math.max(0, 1 - move / (0.8 * moves));
    const vector = move % vectors;
    let best = tour.previous[vector];
    tour.remove(vector);
    let bestCost = tour.insertionCost(vector, best, Number.POSITIVE_INFINITY) + noise * random.fraction();
    for (
      let tried = 0, after = random.below(vectors + 1);
      tried < places;
      tried++, after = (after + 1) % (vectors + 1)
    ) {
      if (after === vector) continue;
      const handicap = noise * random.fraction();
      const cost = tour.insertionCost(vector, after, bestCost - handicap) + handicap;
      if (cost < bestCost) {
        best = after;
        bestCost = cost;
      }
    }
    tour.insert(vector, best);
  }
  return tour.order();
}
