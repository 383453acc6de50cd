/** The bits that a program must write, as far as they matter, and the choice of the cheapest that show each fault. */
import { FREE } from './run-code.js';

/** What one change of level takes in the run code, on the ISCAS circuits. */
const CHANGE_BITS = 5;
/** Further than this, a run is so long that its length hardly matters. */
const REACH = 64;

/** Levels that together show a fault, each as 2 × bit + level. */
export type Way = readonly number[];

export const levelAt = (bit: number, level: 0 | 1): number => 2 * bit + level;

export class WantedBits {
  readonly levels: Uint8Array;
  /** By bit: the control bits that it costs elsewhere to give it the other level. */
  private readonly prices: Float32Array;

  constructor(bits: number) {
    this.levels = new Uint8Array(bits).fill(FREE);
    this.prices = new Float32Array(bits);
  }

  /** Without a price, for good. Prices for one level add up. */
  want(bit: number, level: number, price = Number.POSITIVE_INFINITY): void {
    this.levels[bit] = level;
    this.prices[bit] += price;
  }

  /** Takes one way for each fault, where one is left. Those with the fewest choose first, and often serve the others. */
  show(faults: readonly Way[][]): void {
    const waiting = new Int32Array(2 * this.levels.length);
    const count = (ways: Way[], step: number): void => {
      for (const way of ways) if (way.length > 0) waiting[way[0]] += step;
    };
    for (const ways of faults) count(ways, 1);
    for (const ways of faults.toSorted((a, b) => a.length - b.length)) {
      const way = ways.find((each) => this.holds(each)) ?? this.cheapest(ways, waiting);
      if (way) this.take(way);
      count(ways, -1);
    }
  }

  /** Does nothing if the way is barred. */
  take(way: Way): void {
    const isBarred = (wanted: number): boolean =>
      this.levels[wanted >>> 1] !== (wanted & 1) && this.prices[wanted >>> 1] === Number.POSITIVE_INFINITY;
    if (!way.some(isBarred)) for (const wanted of way) this.want(wanted >>> 1, wanted & 1);
  }

  private holds(way: Way): boolean {
    return way.every((wanted) => this.levels[wanted >>> 1] === (wanted & 1));
  }

  /** A way's price is shared among the faults that are still waiting for its first level. */
  private cheapest(ways: Way[], waiting: Int32Array): Way | undefined {
    let [best, least]: [Way | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (const way of ways) {
      const price = way.reduce((sum, wanted) => sum + this.priceOf(wanted >>> 1, wanted & 1), 0) / waiting[way[0]];
      if (price < least) [best, least] = [way, price];
    }
    return best;
  }

  /** A level that needs no change still costs a bit, for the freedom that it takes. */
  private priceOf(bit: number, level: number): number {
    const { levels, prices } = this;
    if (levels[bit] === level) return 0;
    const differs = (step: number): boolean => {
      let at = bit + step;
      while (levels[at] === FREE && Math.abs(at - bit) < REACH) at += step;
      return levels[at] === 1 - level;
    };
    return 1 + prices[bit] + (differs(-1) && differs(1) ? 2 * CHANGE_BITS : 0);
  }
}
