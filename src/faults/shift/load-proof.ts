/**
 * Shows that a fault spoils a response by what it does to the load. This serves where no checked bit passes the broken
 * link, as at the first cell of a route.
 */
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { createRails } from '../../simulation/rails.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { createSimulator } from '../../simulation/simulate.js';
import type { StuckAt } from '../../simulation/stuck-at.js';
import type { Break, ShiftFault } from './breaks.js';
import type { Evidence, Sample, Samples } from './samples.js';
import { levelIn, type ShiftLinks, setLevel, X } from './shift-links.js';
import { bitAt, flip, type RouteMap, type Routes } from './shift-traffic.js';

/** Each fault takes the whole circuit through the samples. This many nodes and cells take about two seconds. */
const WORK_LIMIT = 2 ** 25;

function overwrite({ vectors, stride, care, value }: CubeSet, column: number, bit: number): void {
  const mask = 1 << column;
  for (let vector = 0, at = column >>> 5; vector < vectors; vector++, at += stride) {
    if (bit === X) care[at] &= ~mask;
    value[at] = bit === 1 ? value[at] | (care[at] & mask) : value[at] & ~mask;
  }
}

export class LoadProof {
  private work = 0;
  /** The model works out what latches keep of the last shift clock, from the cells that follow late ones. */
  private readonly countsOnLinks: boolean;

  constructor(
    private readonly model: ScanModel,
    private readonly links: ShiftLinks,
    private readonly map: RouteMap,
    private readonly routes: Routes,
    private readonly sampled: Samples,
  ) {
    this.countsOnLinks = model.circuit.latches.length > 0 && links.links.some(({ isLate }) => isLate);
  }

  gather(shiftFault: ShiftFault, evidence: Evidence): void {
    const { model, sampled } = this;
    if (this.work > WORK_LIMIT || this.countsOnLinks) return;
    this.work += model.graph.size + 32 * model.cells.length;
    const [broken, ...others] = shiftFault.breaks.values();
    // A cell that keeps its bit fills the rest of the route with it, and both bits must be tried.
    const keptBits = others.length === 0 && this.keepsItsBit(shiftFault.fault, broken) ? [0, 1] : [X];
    const shown = keptBits.map((kept) => this.findShowing(shiftFault, kept));
    for (const sample of sampled.samples) if (shown.every((samples) => samples.has(sample))) evidence.add(sample);
  }

  private keepsItsBit(fault: StuckAt, { link, level }: Break): boolean {
    if (level !== X || link.isScanOut) return false;
    const { links } = this;
    const rails = createRails(links.clock.graph);
    const { gates, sources } = links.split(links.cone([link.node]));
    for (const source of sources) setLevel(rails, source, links.held[source]);
    rails.set([1, 2], 2 * link.cell);
    links.evaluate(gates, rails, fault);
    return levelIn(rails, link.node, 0) === 0 && levelIn(rails, link.node, 1) === 1;
  }

  private findShowing({ fault, breaks }: ShiftFault, kept: number): Set<Sample> {
    const { model, map, routes } = this;
    const { vectors, samples } = this.sampled;
    const loads = selectVectors(vectors, [...samples.keys()]);
    const isSpoiled = new Uint8Array(vectors.cells);
    for (const [route, { link, level, first, last }] of breaks) {
      const filling = level === X ? kept : level ^ map.invertsAtNode(link);
      // A faulty clock may have an edge of its own as the capture begins or ends.
      const sound = level === X && !link.isScanOut ? last + 1 : last;
      for (const [place, column] of routes.columns[route].entries()) {
        if (place >= first) overwrite(loads, column, place < sound ? X : flip(filling, routes.flipped[column]));
        isSpoiled[column] = Number(place < sound);
      }
    }
    const { captured, outputs } = createSimulator(model, fault)(loads);
    const shows = ({ response }: Sample, at: number): boolean =>
      response.some((bit, point) => {
        if (bit === X || isSpoiled[point]) return false;
        return (point < loads.cells ? bitAt(captured, at, point) : bitAt(outputs, at, point - loads.cells)) === 1 - bit;
      });
    return new Set(samples.filter(shows));
  }
}
