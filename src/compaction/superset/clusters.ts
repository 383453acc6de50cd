/**
 * Segments that share their masks. The masks cancel every bit that is unknown in any of them, so a cluster may only grow
 * while each fault still shows somewhere.
 *
 * Each fault *relies* on one segment that shows it: the paper's D. When a change would hide it there, it moves to
 * another, and if there is none the change is refused.
 */
import type { Random } from '../../base/random.js';
import { firstAbove } from '../../base/sorted.js';
import { PARITIES } from '../canceling/planner.js';
import { cancelingMasks } from '../canceling-masks.js';
import type { StreamErrors } from '../compactor.js';
import { absorb, parity } from '../misr-register.js';
import { syndromeUnder } from '../misr-view.js';
import type { Segment } from './partitions.js';

/** For each mask that a cluster sheds. In the first half, only choices that keep every known bit in view are tried. */
const TRIES = 512;
/** With more masks than this, shedding one at random hardly ever hides a bit. */
const FEW_MASKS = 20;

export interface Cluster {
  members: Set<number>;
  /** By distance from the end: how many members have an X there. */
  canceled: Map<number, number>;
  /** A basis of the masks that it may use. */
  basis: number[];
}

/** What a fault does to the MISR in one segment. */
interface Sighting {
  fault: StreamErrors;
  error: number;
  /** The columns of the bits that it makes unknown. */
  doubts: number[];
}

export class Clusters {
  /** By segment. */
  readonly clusterOf: Cluster[];
  /** The faults that no segment shows, even on its own. */
  readonly hidden: number;
  private readonly ends: number[];
  /** By distance from the end of a window. */
  private readonly columns = [1];
  /** By segment: the size of its own basis, and the faults that rely on it. */
  private readonly ranks: number[];
  private readonly relying: Sighting[][];

  /** Without `faults`, any known bit may be needed, so none is canceled. */
  constructor(
    readonly segments: readonly Segment[],
    private readonly faults: readonly StreamErrors[] | undefined,
  ) {
    this.ends = segments.map(({ end }) => end);
    const longest = segments.reduce((most, { start, end }) => Math.max(most, end - start), 0);
    while (this.columns.length <= longest) this.columns.push(absorb(this.columns[this.columns.length - 1], 0));
    this.clusterOf = segments.map(({ unknowns }, segment) => ({
      members: new Set([segment]),
      canceled: new Map(unknowns.map((distance) => [distance, 1])),
      basis: this.basisWith(unknowns),
    }));
    this.ranks = this.clusterOf.map(({ basis }) => basis.length);
    this.relying = segments.map(() => []);
    this.hidden = faults?.filter((fault) => !this.rely(fault)).length ?? 0;
  }

  /** The segment's X bits that the cluster does not cancel yet. */
  newUnknowns(segment: number, { canceled }: Cluster): number[] {
    return this.segments[segment].unknowns.filter((distance) => !canceled.has(distance));
  }

  /** Makes all the moves, or none if a cluster would have too few masks or a fault would be lost. */
  move(moves: readonly (readonly [segment: number, to: Cluster])[]): boolean {
    const bases = moves.map(([segment, to]) => this.basisWith(this.newUnknowns(segment, to), to.basis));
    if (!moves.every(([segment, to], at) => this.leavesEnough(segment, to, bases[at].length))) return false;
    const before = moves.map(([segment, { basis }]) => ({ from: this.clusterOf[segment], basis }));
    moves.forEach(([segment, to], at) => {
      this.clusterOf[segment] = to;
      to.basis = bases[at];
    });
    const isSafe = moves.every(
      ([segment, to], at) =>
        this.keepsFaults([segment]) && (bases[at].length === before[at].basis.length || this.keepsFaults(to.members)),
    );
    moves.forEach(([segment, to], at) => {
      if (isSafe) this.transfer(segment, before[at].from, to);
      else [this.clusterOf[segment], to.basis] = [before[at].from, before[at].basis];
    });
    return isSafe;
  }

  /** Narrows the cluster's basis to `PARITIES` masks, or as near to that as its faults allow. No move may follow. */
  chooseMasks(cluster: Cluster, random: Random): number[] {
    const bits = [...cluster.members].reduce((most, at) => Math.max(most, this.ends[at] - this.segments[at].start), 0);
    while (cluster.basis.length > PARITIES && this.shedMask(cluster, bits, random));
    return cluster.basis;
  }

  /** Cancels one more column, as if there were an X with it. */
  private shedMask(cluster: Cluster, bits: number, random: Random): boolean {
    const { basis } = cluster;
    const ownColumns = basis.length > FEW_MASKS ? [] : this.columns.slice(1, bits + 1);
    const ofBits = new Set(ownColumns.map((column) => syndromeUnder(basis, column)));
    for (let tries = 0; tries < TRIES; tries++) {
      const column = random.word();
      const syndrome = syndromeUnder(basis, column);
      if (syndrome === 0 || ((!this.faults || tries < TRIES / 2) && ofBits.has(syndrome))) continue;
      cluster.basis = cancelingMasks([column], basis);
      if (this.keepsFaults(cluster.members)) return true;
    }
    cluster.basis = basis;
    return false;
  }

  private basisWith(distances: readonly number[], basis?: number[]): number[] {
    return cancelingMasks(
      distances.map((distance) => this.columns[distance]),
      basis,
    );
  }

  private leavesEnough(segment: number, to: Cluster, masks: number): boolean {
    const costsNothing = masks === to.basis.length && masks === this.ranks[segment];
    return costsNothing || this.segments[segment].writes === 0 || (this.faults !== undefined && masks >= PARITIES);
  }

  private transfer(segment: number, from: Cluster, to: Cluster): void {
    from.members.delete(segment);
    to.members.add(segment);
    const canceled = from.canceled.size;
    for (const distance of this.segments[segment].unknowns) {
      to.canceled.set(distance, (to.canceled.get(distance) ?? 0) + 1);
      const left = (from.canceled.get(distance) ?? 0) - 1;
      if (left > 0) from.canceled.set(distance, left);
      else from.canceled.delete(distance);
    }
    if (from.members.size > 0 && from.canceled.size < canceled) from.basis = this.basisWith([...from.canceled.keys()]);
  }

  private shows(segment: number, { error, doubts }: Sighting): boolean {
    return cancelingMasks(doubts, this.clusterOf[segment].basis).some((mask) => parity(mask & error));
  }

  /** Faults that have moved stay there even if this fails, since what shows in a trial shows without it too. */
  private keepsFaults(segments: Iterable<number>): boolean {
    for (const segment of segments) {
      const sightings = this.relying[segment];
      for (let at = sightings.length - 1; at >= 0; at--) {
        if (this.shows(segment, sightings[at])) continue;
        if (!this.rely(sightings[at].fault)) return false;
        sightings.splice(at, 1);
      }
    }
    return true;
  }

  /** Lets the fault rely on the first segment that shows it. False if none does. */
  private rely(fault: StreamErrors): boolean {
    const { wrong, unknown } = fault;
    for (let at = 0; at < wrong.length; ) {
      const segment = firstAbove(this.ends, wrong[at]);
      const { start, end } = this.segments[segment];
      let error = 0;
      for (; wrong[at] < end; at++) error ^= this.columns[end - wrong[at]];
      const doubtful = unknown.slice(firstAbove(unknown, start - 1), firstAbove(unknown, end - 1));
      const sighting = { fault, error, doubts: doubtful.map((position) => this.columns[end - position]) };
      if (!this.shows(segment, sighting)) continue;
      this.relying[segment].push(sighting);
      return true;
    }
    return false;
  }
}
