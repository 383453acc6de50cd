/**
 * Plans the three-valued copy of the late logic. Going back from the captures, each node is asked for the value that it
 * keeps from some deadline on. If all its paths meet that, it is the settled value. Otherwise the node is copied, and
 * asks its inputs for theirs, earlier by its longest delay: whichever input makes the last change, it is then in time.
 */
import { Gate, SETTLED } from '../simulation/circuit.js';
import type { Pair } from './delays/cell-delays.js';
import type { NamedPaths } from './named-paths.js';
import type { TimingGraph } from './timing-graph.js';

/** Deadlines of one node beyond this many share the copy of an earlier one, which knows less and is never wrong. */
const COPIES_OF_A_NODE = 2;
/** In ns. It keeps rounding from making a path late that just meets its deadline. */
export const TOLERANCE = 1e-9;

export interface Demand {
  /** From when a 0 must hold, and from when a 1. */
  deadline: Pair;
  /** The named paths that are late here, whatever their delay. */
  named: bigint;
  /** The copy that answers it. */
  copy?: Copy;
}

interface Copy {
  node: number;
  reads: (Demand | undefined)[];
  step: number;
}

const earlierOf = ({ deadline }: Demand): number => Math.min(...deadline);

/** Splits at the widest gaps between deadlines, and between demands with and without named paths. */
function groupDemands(demands: Demand[], most: number): Demand[][] {
  demands.sort(
    (one, other) => Number(other.named !== 0n) - Number(one.named !== 0n) || earlierOf(one) - earlierOf(other),
  );
  const gaps = demands.slice(1).map((demand, at) => {
    const isOtherKind = (demand.named === 0n) !== (demands[at].named === 0n);
    const width = isOtherKind ? Infinity : earlierOf(demand) - earlierOf(demands[at]);
    return { end: at + 1, width: demand.named === demands[at].named ? width : width + 2 * TOLERANCE };
  });
  const widest = gaps.filter(({ width }) => width > TOLERANCE).sort((one, other) => other.width - one.width);
  const ends = widest.slice(0, most - 1).map(({ end }) => end);
  return [0, ...ends.sort((one, other) => one - other)].map((first, at) => demands.slice(first, ends[at]));
}

export class LateLogic {
  private readonly demands = new Map<number, Demand[]>();

  constructor(
    private readonly timing: TimingGraph,
    private readonly arrivals: Float64Array,
    private readonly paths: NamedPaths,
  ) {}

  isLate(node: number, deadline: Pair, bits = this.paths.whole): boolean {
    const isInTime = deadline.every((time, level) => this.arrivals[2 * node + level] <= time + TOLERANCE);
    return !isInTime || (bits & this.paths.reached[node]) !== 0n;
  }

  /** `undefined` if the node has settled by then in every vector. */
  demand(node: number, deadline: Pair, bits = this.paths.whole): Demand | undefined {
    if (!this.isLate(node, deadline, bits)) return undefined;
    const demand = { deadline, named: bits & this.paths.reached[node] };
    const all = this.demands.get(node) ?? [];
    all.push(demand);
    this.demands.set(node, all);
    return demand;
  }

  /** Answers all demands. Gives `LatePaths.steps`. */
  plan(): number[][] {
    const { graph } = this.timing.circuit;
    const copies: Copy[] = [];
    for (let node = graph.size - 1; node >= 0; node--) {
      const demands = this.demands.get(node);
      if (!demands) continue;
      const isSource = graph.types[node] >= Gate.source || this.timing.latchOutputs.has(node);
      for (const group of groupDemands(demands, isSource ? 1 : COPIES_OF_A_NODE)) {
        const copy = { node, reads: isSource ? [] : this.askInputs(node, group), step: 0 };
        for (const demand of group) demand.copy = copy;
        copies.push(copy);
      }
    }
    copies.reverse();
    for (const [step, copy] of copies.entries()) copy.step = step;
    return copies.map(({ node, reads }) => [node, ...reads.map(stepOf)]);
  }

  private askInputs(node: number, group: Demand[]): (Demand | undefined)[] {
    const { circuit, gateDelays, pinDelays, selects } = this.timing;
    const { types, faninStart, fanin } = circuit.graph;
    const [fall, rise] = [0, 1].map(
      (level) =>
        group.reduce((least, { deadline }) => Math.min(least, deadline[level]), Infinity) -
        gateDelays[2 * node + level],
    );
    const named = this.paths.beforeNode(
      group.reduce((bits, demand) => bits | demand.named, 0n),
      node,
    );
    const either: Pair = [Math.min(fall, rise), Math.min(fall, rise)];
    const [low, high] = types[node] >= Gate.xor ? either : types[node] & 1 ? [rise, fall] : [fall, rise];
    const reads: (Demand | undefined)[] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const deadline: Pair = [low - pinDelays[2 * edge], high - pinDelays[2 * edge + 1]];
      reads.push(this.demand(fanin[edge], deadline, this.paths.beforeEdge(named, edge)));
    }
    for (const select of selects.get(node) ?? []) reads.push(this.demand(select, either, named));
    return reads;
  }
}

export const stepOf = (demand: Demand | undefined): number => demand?.copy?.step ?? SETTLED;
