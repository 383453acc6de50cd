/** The scan chains of a chip with a fault that disturbs the shift, clock by clock. Unknown bits take arbitrary values. */
import { Random } from '../../base/random.js';
import { type CubeSet, cubesFromStrings } from '../../patterns/cube-set.js';
import { createRails, type Rails } from '../../simulation/rails.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { createSimulator, type SimulatedRows } from '../../simulation/simulate.js';
import type { StuckAt } from '../../simulation/stuck-at.js';
import { type Link, levelIn, type NetlistShift, ShiftLinks, setLevel, X } from './shift-links.js';
import { bitAt, flip, RouteMap, type Routes, turnRoutes } from './shift-traffic.js';

/** Links, and the nodes behind them that the fault and the held inputs leave open. */
interface Stage {
  links: Link[];
  gates: Int32Array;
  sources: Int32Array;
}

export class BrokenChains {
  private readonly random = new Random(11);
  private readonly map: RouteMap;
  private readonly rails: Rails;
  private readonly simulate: (vectors: CubeSet) => SimulatedRows;
  /** By route, from its scan-in on. */
  private readonly bits: Uint8Array[];
  private readonly scanOuts: Stage;
  private readonly cells: Stage;
  /** The same chains in their other direction, if they have one. */
  private opposite?: BrokenChains;

  /** `undefined` if the fault leaves the shift alone. Gives a function, since each run needs chains of its own. */
  static with(model: ScanModel, shift: NetlistShift, routes: Routes, fault: StuckAt): (() => BrokenChains) | undefined {
    if (fault.isSlow) return undefined;
    const [nodes, pins, values] = [Int32Array.of(fault.node), Int32Array.of(fault.pin), Uint8Array.of(fault.value)];
    const ways = [shift, ...(shift.backward ? [shift.backward] : [])].map((way) => {
      const links = new ShiftLinks(model, way);
      const disturbances = links.disturbances({ size: 1, nodes, pins, values, status: new Uint8Array(1) }).get(0) ?? [];
      return {
        links,
        routes: way.isBackward ? turnRoutes(routes) : routes,
        broken: disturbances.map(({ link }) => link),
      };
    });
    if (ways.every(({ broken }) => broken.length === 0)) return undefined;
    return () => {
      const [forward, backward] = ways.map((way) => new BrokenChains(model, way.links, way.routes, fault, way.broken));
      if (backward) [forward.opposite, backward.opposite] = [backward, forward];
      return forward;
    };
  }

  private constructor(
    model: ScanModel,
    private readonly links: ShiftLinks,
    private readonly routes: Routes,
    private readonly fault: StuckAt,
    broken: Link[],
  ) {
    const { graph } = links.clock;
    this.map = new RouteMap(model, routes);
    this.simulate = createSimulator(model, fault);
    this.bits = routes.columns.map((along) => Uint8Array.from(along, () => this.known(X)));
    this.rails = createRails(graph);
    for (const [source, level] of links.held.entries()) setLevel(this.rails, source, level);
    links.evaluate(graph.types.keys(), this.rails, fault);
    const stageOf = (some: Link[]): Stage => {
      const ends = some.map(({ node }) => node);
      return { links: some, ...links.split(links.cone(ends, (node) => levelIn(this.rails, node) === X)) };
    };
    this.scanOuts = stageOf(broken.filter(({ isScanOut }) => isScanOut));
    this.cells = stageOf(broken.filter(({ isScanOut }) => !isScanOut));
  }

  /** Clocks the routes from `first` on, each with one of `entering`. Gives the bits that leave them. */
  clock(first: number, entering: readonly number[]): number[] {
    const { map, rails } = this;
    // The bit that each place takes, and lastly the one that leaves.
    const next = entering.map((bit, at) => {
      const moved = new Uint8Array(this.bits[first + at].length + 1).fill(bit, 0, 1);
      moved.set(this.bits[first + at], 1);
      return moved;
    });
    const nextOf = ({ column }: Link): Uint8Array | undefined => next[map.routeOf[column] - first];
    // A scan-out pin may feed another chain's scan-in.
    for (const stage of [this.scanOuts, this.cells]) {
      const clocked = stage.links.filter(nextOf);
      if (clocked.length === 0) continue;
      for (const source of stage.sources) {
        const column = this.links.columns[source];
        const bit = column < 0 ? X : this.bits[map.routeOf[column]][map.placeOf[column]] ^ map.inverts[column];
        setLevel(rails, source, bit);
      }
      for (const link of clocked.filter(({ source }) => this.links.columns[source] < 0)) {
        setLevel(rails, link.source, (nextOf(link) as Uint8Array)[map.placeAfter(link)] ^ map.invertsAtSource(link));
      }
      this.links.evaluate(stage.gates, rails, this.fault);
      for (const link of clocked) {
        const bit = flip(levelIn(rails, link.node), map.invertsAtNode(link));
        (nextOf(link) as Uint8Array)[map.placeAfter(link)] = this.known(bit);
      }
    }
    return next.map((moved, at) => {
      this.bits[first + at] = moved.subarray(0, -1);
      return moved[moved.length - 1];
    });
  }

  /** Hands the cells over to the other direction. */
  turned(): BrokenChains {
    const { opposite } = this;
    if (!opposite) throw new Error('these chains shift only one way');
    for (const [route, bits] of this.bits.entries()) opposite.bits[route] = bits.toReversed();
    return opposite;
  }

  /** The chains keep what they capture. */
  capture(): SimulatedRows {
    const { routeOf, placeOf } = this.map;
    const { flipped } = this.routes;
    const loaded = flipped.map((inverts, column) => this.bits[routeOf[column]][placeOf[column]] ^ inverts);
    const rows = this.simulate(cubesFromStrings([loaded.join('')]));
    for (const [column, inverts] of flipped.entries()) {
      this.bits[routeOf[column]][placeOf[column]] = this.known(flip(bitAt(rows.captured, 0, column), inverts));
    }
    return rows;
  }

  private known(bit: number): number {
    return bit === X ? this.random.below(2) : bit;
  }
}
