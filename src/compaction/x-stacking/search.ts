/**
 * Climbs to the period and the lengths that take the fewest bits, for each partition of the vectors in turn. Stacking
 * saves the canceling of unknown bits, and costs the top-up of the faults that it hides.
 */
import type { StreamErrors } from '../compactor.js';
import { AT_CAPTURE, type Place, type Slices } from '../filter/slices.js';
import { BITS_FOR_AN_UNKNOWN } from '../filter/then-cancel.js';
import { leavesAt, MAX_LENGTH, MAX_PERIOD, type Stacking } from './registers.js';

/** What a hidden fault is taken to cost in the top-up. From 2 to 8, the ISCAS circuits take about the same ROM. */
const BITS_FOR_A_FAULT = 5;
/** A segment of the program and its setting. */
const BITS_FOR_A_CHANGE = 128;
const PARTITIONS = { most: 8, leastUnknowns: 64 };
/** Beyond so many chains, those with about as many unknown bits share a length. */
const MAX_GROUPS = 16;
const SWEEPS = 3;

export interface Partition extends Stacking {
  firstVector: number;
}

const isSame = (a: Stacking, b: Stacking): boolean =>
  a.lengths.every((length, chain) => length === b.lengths[chain]) &&
  (a.period === b.period || !a.lengths.some(Boolean));

function* withEachLength({ period, lengths }: Stacking, chains: number[]): Generator<Stacking> {
  for (let length = 0; length <= Math.min(MAX_LENGTH, period - 1); length++) {
    yield { period, lengths: lengths.map((own, chain) => (chains.includes(chain) ? length : own)) };
  }
}

/** What falls in one partition. */
interface Share {
  unknowns: Place[];
  /** By fault: its errors. */
  faults: Map<number, Place[]>;
  /** The faults that the partition's stacking shows. */
  shown: number[];
}

class StackingSearch {
  private readonly partitions: Partition[];
  private readonly shares: Share[];
  /** By fault: the partitions that show it. */
  private readonly showings: Int32Array;
  private readonly cells: number;
  private readonly groups: number[][];

  constructor(
    private readonly slices: Slices,
    faults: readonly StreamErrors[],
  ) {
    const { unloads, shape } = slices.map;
    const unknowns = slices.unknowns.filter(({ slice }) => slice !== AT_CAPTURE);
    const wanted = Math.min(PARTITIONS.most, Math.ceil((unknowns.length + 1) / PARTITIONS.leastUnknowns));
    const size = Math.ceil(unloads.length / wanted);
    this.cells = Math.max(...shape.chainLengths);
    this.partitions = Array.from({ length: Math.ceil(unloads.length / size) }, (_, at) => ({
      firstVector: at * size,
      period: 1,
      lengths: shape.chainLengths.map(() => 0),
    }));
    this.shares = this.partitions.map(() => ({ unknowns: [], faults: new Map(), shown: [] }));
    const shareOf = ({ vector }: Place): Share => this.shares[Math.floor(vector / size)];
    for (const place of unknowns) shareOf(place).unknowns.push(place);
    for (const [fault, { wrong }] of faults.entries()) {
      const places = wrong.map((position) => slices.placeOf(position));
      for (const place of places.some(({ slice }) => slice === AT_CAPTURE) ? [] : places) {
        const { faults: own } = shareOf(place);
        if (!own.get(fault)?.push(place)) own.set(fault, [place]);
      }
    }
    this.showings = new Int32Array(faults.length);
    for (const share of this.shares) this.setShown(share, [...share.faults.keys()]);
    const ranked = slices.chainsByUnknowns();
    const each = Math.ceil(ranked.length / MAX_GROUPS);
    this.groups = [];
    while (ranked.length > 0) this.groups.push(ranked.splice(0, each));
  }

  run(): Partition[] {
    // The last vectors are the ones that the fewest faults depend on.
    for (let sweep = 0; sweep < SWEEPS; sweep++) for (let at = this.shares.length; at-- > 0; ) this.improve(at);
    return this.partitions.filter((partition, at) => at === 0 || !isSame(partition, this.partitions[at - 1]));
  }

  private setShown(share: Share, shown: number[]): void {
    for (const fault of share.shown) this.showings[fault]--;
    for (const fault of shown) this.showings[fault]++;
    share.shown = shown;
  }

  /** The stacks that hold an X, and whether errors leave an odd number in another. */
  private stack({ period, lengths }: Stacking, unknowns: Place[]): { spoilt: number; shows(errors: Place[]): boolean } {
    const { cells, slices } = this;
    const stackOf = ({ vector, slice, lane }: Place): number =>
      (vector * slices.chains + lane) * cells + leavesAt(slice, period, lengths[lane], cells);
    const spoilt = new Set(unknowns.map(stackOf));
    const isSeen = (error: Place, _: number, errors: Place[]): boolean => {
      if (lengths[error.lane] === 0) return true;
      const stack = stackOf(error);
      return !spoilt.has(stack) && errors.reduce((odd, other) => odd !== (stackOf(other) === stack), false);
    };
    return { spoilt: spoilt.size, shows: (errors) => errors.some(isSeen) };
  }

  private improve(at: number): void {
    const [partition, share] = [this.partitions[at], this.shares[at]];
    this.setShown(share, []);
    const atRisk = [...share.faults].flatMap(([fault, errors]) => (this.showings[fault] === 0 ? [errors] : []));
    const neighbours = [at - 1, at + 1].flatMap((other) => this.partitions[other] ?? []);
    const bitsOf = (stacking: Stacking): number => {
      const { spoilt, shows } = this.stack(stacking, share.unknowns);
      const hidden = atRisk.reduce((sum, errors) => sum + Number(!shows(errors)), 0);
      const changes = neighbours.filter((neighbour) => !isSame(neighbour, stacking)).length;
      return BITS_FOR_AN_UNKNOWN * spoilt + BITS_FOR_A_FAULT * hidden + BITS_FOR_A_CHANGE * changes;
    };
    const { period, lengths } = this.climb([partition, ...neighbours, ...this.starts()], bitsOf);
    Object.assign(partition, { period, lengths });
    const { shows } = this.stack(partition, share.unknowns);
    this.setShown(
      share,
      [...share.faults].flatMap(([fault, errors]) => (shows(errors) ? fault : [])),
    );
  }

  /** No stacking, and each length for the first chains at periods that fall by a third. */
  private *starts(): Generator<Stacking> {
    const none = Array<number>(this.slices.chains).fill(0);
    yield { period: 1, lengths: none };
    for (let period = Math.min(this.cells, MAX_PERIOD); period > 1; period = Math.floor(period / 1.5)) {
      for (const group of this.groups.slice(0, 1)) yield* withEachLength({ period, lengths: none }, group);
    }
  }

  private *steps({ period, lengths }: Stacking): Generator<Stacking> {
    const stride = Math.ceil(period / 8);
    for (const other of new Set([period - stride, period - 1, period + 1, period + stride])) {
      if (other > 1 && other <= Math.min(this.cells, MAX_PERIOD)) yield { period: other, lengths };
    }
    for (const group of this.groups) yield* withEachLength({ period, lengths }, group);
  }

  private climb(starts: Stacking[], bitsOf: (stacking: Stacking) => number): Stacking {
    let [best, fewest] = [starts[0], Number.POSITIVE_INFINITY];
    for (let tried: Iterable<Stacking> = starts, before = -1; fewest !== before; tried = this.steps(best)) {
      before = fewest;
      for (const stacking of tried) {
        const bits = bitsOf(stacking);
        if (bits < fewest) [best, fewest] = [stacking, bits];
      }
    }
    return best;
  }
}

/** In the order of their vectors. No two neighbours are alike. */
export function searchStacking(slices: Slices, faults: readonly StreamErrors[]): Partition[] {
  return new StackingSearch(slices, faults).run();
}
