/**
 * Shows that a fault spoils what is shifted out, without following the faulty chip through the test.
 *
 * Suppose that it does not. Then every cell behind the last broken link holds a good chip's bit, for that bit leaves
 * unchanged. Cells before the first broken link hold the bits that were shifted in since the capture, and the rest are
 * unknown. If in that state the last broken link passes a wrong bit, and the bit is shifted out, the supposition fails.
 */
import { firstAbove } from '../../base/sorted.js';
import { createRails, LANES, type Rails } from '../../simulation/rails.js';
import type { Break, ShiftFault } from './breaks.js';
import { checkedBit, type Evidence, type Sample } from './samples.js';
import { type Link, levelIn, type ShiftLinks, setLevel, X } from './shift-links.js';
import { flip, type RouteMap, type ShiftTraffic } from './shift-traffic.js';

/** For one broken link. Most faults show in the first few, so this bounds the time for those that never do. */
const MAX_TRIALS = 1024;

/** A moment at which a known and checked bit is due to pass the link. */
interface Trial {
  sample: Sample;
  /** The route's clocks since the capture. */
  clocks: number;
  bit: number;
}

export class UnloadProof {
  private readonly rails: Rails;
  private cone?: { link: Link; gates: Int32Array; sources: Int32Array };

  constructor(
    private readonly links: ShiftLinks,
    private readonly map: RouteMap,
    private readonly traffic: ShiftTraffic,
    private readonly samples: Sample[],
  ) {
    this.rails = createRails(links.clock.graph);
  }

  gather(shiftFault: ShiftFault, evidence: Evidence): void {
    for (const [route, broken] of shiftFault.breaks) {
      const stuckBit = flip(broken.level, this.map.invertsAtNode(broken.link));
      let batch: Trial[] = [];
      for (const trial of this.trials(route, broken.last)) {
        if (stuckBit === X) batch.push(trial);
        else if (stuckBit !== trial.bit) evidence.add(trial.sample);
        if (batch.length === LANES) {
          this.simulate(shiftFault, route, batch, evidence);
          batch = [];
        }
        if (evidence.isSure) return;
      }
      if (batch.length > 0) this.simulate(shiftFault, route, batch, evidence);
    }
  }

  /** Starts where the last response bit passes, since the fewest cells are unknown then. */
  private *trials(route: number, place: number): Generator<Trial> {
    const most = this.samples.reduce((clocks, { bits }) => Math.max(clocks, bits[route].length), 0);
    let left = MAX_TRIALS;
    for (let step = 0; step < 2 * most && left > 0; step++) {
      const clocks = step % 2 === 0 ? place - 1 - step / 2 : place + (step - 1) / 2;
      for (const sample of clocks < 0 || clocks >= most ? [] : this.samples) {
        const bit = checkedBit(this.traffic, sample, route, place - 1, clocks);
        if (bit === X) continue;
        left--;
        yield { sample, clocks, bit };
      }
    }
  }

  /** What the faulty chip has there under the supposition. */
  private supposedBit(sample: Sample, route: number, place: number, clocks: number, broken?: Break): number {
    if (place < clocks && (!broken || place < broken.first)) return sample.bits[route][clocks - 1 - place];
    return !broken || place >= broken.last ? checkedBit(this.traffic, sample, route, place, clocks) : X;
  }

  private simulate({ fault, breaks }: ShiftFault, route: number, batch: Trial[], evidence: Evidence): void {
    const { links, map, rails } = this;
    const broken = breaks.get(route) as Break;
    const { link } = broken;
    if (this.cone?.link !== link) this.cone = { link, ...links.split(links.cone([link.node])) };
    const load = (source: number, inverts: number, bitOf: (trial: Trial) => number): void => {
      for (let lane = 0; lane < batch.length; lane++) {
        const bit = bitOf(batch[lane]);
        if (bit !== X) rails[2 * source + (bit ^ inverts)] |= 1 << lane;
      }
    };
    for (const source of this.cone.sources) {
      setLevel(rails, source, links.held[source]);
      const column = links.columns[source];
      if (column >= 0) {
        const [other, place] = [map.routeOf[column], map.placeOf[column]];
        const itsBreak = breaks.get(other);
        load(source, map.inverts[column], ({ sample, clocks }) => {
          const { times } = sample;
          if (!times || other === route) return this.supposedBit(sample, other, place, clocks, itsBreak);
          // The simulated clock moves all routes, and a late cell would see that.
          if (link.isLate) return X;
          return this.supposedBit(sample, other, place, firstAbove(times[other], times[route][clocks]), itsBreak);
        });
      } else if (source === link.source && broken.isAlone) {
        load(source, map.invertsAtSource(link), ({ sample, clocks }) =>
          this.supposedBit(sample, route, broken.last - 1, clocks, broken),
        );
      }
    }
    links.evaluate(this.cone.gates, rails, fault);
    for (const [lane, { sample, bit }] of batch.entries()) {
      if (flip(levelIn(rails, link.node, lane), map.invertsAtNode(link)) === 1 - bit) evidence.add(sample);
    }
  }
}
