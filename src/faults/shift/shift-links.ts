/** The links of a netlist's scan chains in one shift clock, and the faults that disturb them. */
import { Gate } from '../../simulation/circuit.js';
import { Implications } from '../../simulation/implications.js';
import { createRails, evaluate, type Rails } from '../../simulation/rails.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { NetlistChain } from '../../simulation/shift/netlist-chains.js';
import type { ShiftClock } from '../../simulation/shift/shift-clock.js';
import type { ShiftTrace } from '../../simulation/shift/trace-shift.js';
import { evaluateStuck, type StuckAt } from '../../simulation/stuck-at.js';
import { type FaultTable, faultAt } from '../fault-table.js';

/** A bit is 0, 1 or this. */
export const X = 2;

/** The shift of a netlist under a set of patterns. */
export interface NetlistShift {
  trace: ShiftTrace;
  /** Empty when the netlist is not stitched. */
  chains: NetlistChain[];
  /** For two-way chains: the shift in the other direction, which has `isBackward`. */
  backward?: NetlistShift;
  isBackward?: boolean;
}

/** The way into a scan cell, or from a chain's last cell to its scan-out pin. Nodes are those of the shift clock. */
export interface Link {
  /** The cube's column of that cell. */
  column: number;
  isScanOut: boolean;
  /** In a good chip, `node` is `source`, or its inverse. */
  source: number;
  node: number;
  inverted: boolean;
  /** The cell's own source. */
  cell: number;
  /** It is clocked at the end of the pulse. */
  isLate: boolean;
}

/** What a fault does to a link. */
export interface Disturbance {
  link: Link;
  /** The level that its node has at every clock, or `X`. */
  level: number;
}

export function setLevel(rails: Rails, node: number, level: number): void {
  rails[2 * node] = level === 0 ? -1 : 0;
  rails[2 * node + 1] = level === 1 ? -1 : 0;
}

export function levelIn(rails: Rails, node: number, lane = 0): number {
  if ((rails[2 * node] >>> lane) & 1) return 0;
  return (rails[2 * node + 1] >>> lane) & 1 ? 1 : X;
}

export class ShiftLinks {
  readonly clock: ShiftClock;
  readonly links: Link[] = [];
  /** By source: the column of its flip-flop, or -1. */
  readonly columns: Int32Array;
  /** By source: the level at which the hardware must hold it, or `X`. Nothing is assumed of the other inputs. */
  readonly held: Uint8Array;
  private readonly marks: Int32Array;
  private mark = 0;

  constructor({ circuit, cells }: ScanModel, { trace, chains }: NetlistShift) {
    const clock = trace.shiftClock;
    this.clock = clock;
    this.marks = new Int32Array(clock.graph.size);
    this.held = new Uint8Array(clock.sources).fill(X);
    for (const { input, level } of trace.held) this.held[clock.firstInput + input] = level;
    const places = new Map(circuit.flipFlops.map((flop, index) => [flop, index]));
    this.columns = new Int32Array(clock.sources).fill(-1);
    for (const [column, cell] of cells.entries()) {
      if (cell.role === 'scan') this.columns[clock.flops[places.get(cell.flop) as number].before] = column;
    }
    for (const chain of chains) {
      let [source, wasInverted] = [clock.firstInput + chain.scanIn, false];
      for (const { flop, inverted } of chain.cells) {
        const index = places.get(flop) as number;
        const { before: cell, after: node } = clock.flops[index];
        const { isLate } = trace.cells[index];
        const column = this.columns[cell];
        this.links.push({ column, isScanOut: false, source, node, inverted: inverted !== wasInverted, cell, isLate });
        [source, wasInverted] = [cell, inverted];
      }
      this.links.push({
        column: this.columns[source],
        isScanOut: true,
        source,
        node: clock.outputs[chain.scanOut],
        inverted: chain.inverting !== wasInverted,
        cell: source,
        isLate: false,
      });
    }
  }

  /** The nodes that `ends` depend on through nodes that `passes`, in rising order. */
  cone(ends: readonly number[], passes: (node: number) => boolean = () => true): Int32Array {
    const { marks, clock } = this;
    const { faninStart, fanin } = clock.graph;
    const mark = ++this.mark;
    const found: number[] = [];
    const visit = (node: number): void => {
      if (marks[node] === mark) return;
      marks[node] = mark;
      if (passes(node)) found.push(node);
    };
    ends.forEach(visit);
    for (const node of found) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) visit(fanin[edge]);
    }
    return Int32Array.from(found).sort();
  }

  /** Leaves the sources as they are. */
  evaluate(nodes: Iterable<number>, rails: Rails, fault: StuckAt): void {
    const { graph, origin } = this.clock;
    for (const node of nodes) {
      if (origin[node] === fault.node) evaluateStuck(graph, rails, node, fault);
      else evaluate(graph, rails, node);
    }
  }

  /**
   * By row, for the faults with which some link no longer surely passes its bit. Only the nodes that are known once
   * the bit is known can bear on that, so each link is simulated on a few dozen nodes.
   */
  disturbances(faults: FaultTable): Map<number, Disturbance[]> {
    const { graph, origin } = this.clock;
    const implications = new Implications(graph);
    for (const [source, level] of this.held.entries()) {
      if (level !== X) implications.assign(source, level as 0 | 1);
    }
    const firstRow = new Map<number, number>();
    const nextRow = new Int32Array(faults.size);
    // The shift is slow enough for a transition fault.
    for (let row = 0; row < (faults.firstSlow ?? faults.size); row++) {
      nextRow[row] = firstRow.get(faults.nodes[row]) ?? -1;
      firstRow.set(faults.nodes[row], row);
    }
    const rails = createRails(graph);
    const found = new Map<number, Disturbance[]>();
    for (const link of this.links) {
      const nodes = this.knownCone(link, implications);
      for (const node of nodes) if (graph.types[node] === Gate.source) setLevel(rails, node, this.held[node]);
      // Lane 0 passes a 0, and lane 1 a 1.
      rails.set([1, 2], 2 * link.source);
      for (const site of new Set(nodes.map((node) => origin[node]))) {
        for (let row = firstRow.get(site) ?? -1; row >= 0; row = nextRow[row]) {
          this.evaluate(nodes, rails, faultAt(faults, row));
          const [atZero, atOne] = [levelIn(rails, link.node, 0), levelIn(rails, link.node, 1)];
          if (atZero === Number(link.inverted) && atOne === Number(!link.inverted)) continue;
          if (!found.has(row)) found.set(row, []);
          found.get(row)?.push({ link, level: atZero === atOne ? atZero : X });
        }
      }
      for (const node of [...nodes, link.source]) setLevel(rails, node, X);
    }
    return found;
  }

  /** The gates among `nodes`, and the sources. */
  split(nodes: Int32Array): { gates: Int32Array; sources: Int32Array } {
    const { sources } = this.clock;
    return { gates: nodes.filter((node) => node >= sources), sources: nodes.filter((node) => node < sources) };
  }

  private knownCone({ source, node }: Link, implications: Implications): Int32Array {
    const known = new Set<number>();
    for (const level of [0, 1] as const) {
      implications.suppose(source, level, () => {
        for (const at of this.cone([node], (other) => implications.levelOf(other) !== undefined)) known.add(at);
      });
    }
    return Int32Array.from(known).sort();
  }
}
