/**
 * A model's graph in the form that the kernel simulates, and the place of each fault in it.
 *
 * A gate is an AND of four literals or an XOR of two, so evaluating one takes no loop. A literal is a gate or its
 * inverse. Wider gates become trees, and what no observed node depends on is left out. A buffer or an inverter stays a
 * gate only where it heads some of a net's branches but not all: otherwise its faults are those of a neighbour's line.
 * Gate 0 is the constant 1, and cell c is gate 1 + c. A gate that reads itself keeps the value that it is given.
 *
 * A region is a stem, which is observed or has several readers, with the gates that reach it without any fanout.
 *
 * A site is 16 × gate + 2 × pin + value. Pin 4 is the output, and the value is that of the gate which drives the line.
 */
import { wordsFor } from '../../base/bits.js';
import { Gate, markSupport } from '../../simulation/circuit.js';
import { nodeBeforeLaunch } from '../../simulation/fault-sites.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { OUTPUT } from '../../simulation/stuck-at.js';
import { type FaultTable, faultAt } from '../fault-table.js';
import { findCopies, sitesOf } from '../node-groups.js';

export type GradedModel = Pick<
  ScanModel,
  'circuit' | 'graph' | 'origin' | 'transitions' | 'captured' | 'outputs' | 'cells'
>;

/** For vectors that hold the cells in another order, or with gaps. */
export interface Columns {
  count: number;
  /** By cell. */
  positions: Readonly<Int32Array>;
}

export interface ReducedGraph {
  cells: number;
  /** `GATE_WORDS` for each gate, as in `assembly/memory.ts`. */
  gates: Int32Array;
  readers: Int32Array;
  /** Each region's, in rising order. */
  stems: Int32Array;
  /** For each fault that has not just one site: how many it has, and then those, each after all that lead to it. */
  siteLists: Int32Array;
  longestSiteList: number;
}

export const GATE_WORDS = 8;
const PINS = 4;
const OUTPUT_PIN = 4;
const Field = { flags: 4, firstReader: 5, endReader: 6, region: 7 } as const;
const Flag = { xor: 1, stem: 2, observed: 4 } as const;

/** A literal is the offset of its values in the kernel: 64 × gate, plus this for the inverse. */
const INVERTED = 32;
const LITERAL_SHIFT = 6;
const ONE = 0;

/** A line is 8 × gate + pin. */
const NO_LINE = -1;

class Reducer {
  gateCount = 0;
  readonly gates: Int32Array;
  /** By node. */
  readonly literals: Int32Array;
  /** By node: the line that carries its value to all its readers and to nothing else. */
  readonly outputLines: Int32Array;
  /** By edge. */
  readonly pinLines: Int32Array;
  private readonly uses: Int32Array;
  /** By node: 1 for a buffer or an inverter that is a part of its only reader's pin. */
  private readonly inPin: Uint8Array;

  constructor(
    private readonly model: GradedModel,
    columns: Columns | undefined,
  ) {
    const { graph, captured, outputs, cells, transitions } = model;
    const { size, faninStart, fanin } = graph;
    const cellGates = 32 * wordsFor(columns?.count ?? cells.length);
    this.gates = new Int32Array(GATE_WORDS * (1 + cellGates + size + fanin.length));
    this.literals = new Int32Array(size);
    this.outputLines = new Int32Array(size).fill(NO_LINE);
    this.pinLines = new Int32Array(fanin.length);
    this.inPin = new Uint8Array(size);
    this.uses = new Int32Array(size);

    const observed = [...captured, ...outputs];
    const needed = markSupport(graph, [...observed, ...(transitions?.before.filter((node) => node >= 0) ?? [])]);
    // Two, so that an observed node is never taken for one with a single reader.
    for (const node of observed) this.uses[node] = 2;
    for (let node = 0; node < size; node++) {
      if (!needed[node]) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) this.uses[fanin[edge]]++;
    }
    while (this.gateCount <= cellGates) this.addSource();
    for (let node = 0; node < size; node++) {
      if (!needed[node]) continue;
      if (node < cells.length) this.setOutput(node, 1 + (columns?.positions[node] ?? node), 0);
      else if (graph.types[node] >= Gate.source) this.setOutput(node, this.addSource(), 0);
      else if (!this.mergeBuffer(node)) this.addGates(node);
    }
    for (const node of observed) {
      this.gates[GATE_WORDS * (this.literals[node] >> LITERAL_SHIFT) + Field.flags] |= Flag.observed;
    }
  }

  /** Where a fault of the table is in one copy of its node, or a negative number if it cannot show from there. */
  siteOf(node: number, pin: number, value: number): number {
    const { types, faninStart, fanin } = this.model.graph;
    if (this.outputLines[node] === NO_LINE) return -1;
    if (pin === OUTPUT) return this.siteOn(this.outputLines[node], node, value);
    if (faninStart[node + 1] - faninStart[node] === 1) return this.siteOf(node, OUTPUT, value ^ (types[node] & 1));
    const edge = faninStart[node] + pin;
    return this.siteOn(this.pinLines[edge], fanin[edge], value);
  }

  /** The literal that is 1 where the node has the value. */
  literalFor(node: number, value: number): number {
    return this.literals[node] ^ (INVERTED * (1 - value));
  }

  private siteOn(line: number, node: number, value: number): number {
    return 2 * line + (this.literals[node] & INVERTED ? value ^ 1 : value);
  }

  private addSource(): number {
    this.gates[GATE_WORDS * this.gateCount] = this.gateCount << LITERAL_SHIFT;
    return this.gateCount++;
  }

  private setOutput(node: number, gate: number, inverts: number): void {
    this.literals[node] = (gate << LITERAL_SHIFT) + INVERTED * inverts;
    this.outputLines[node] = 8 * gate + OUTPUT_PIN;
  }

  private mergeBuffer(node: number): boolean {
    const { types, faninStart, fanin } = this.model.graph;
    if (faninStart[node + 1] - faninStart[node] !== 1) return false;
    const input = fanin[faninStart[node]];
    if (this.uses[input] === 1 && !this.inPin[input]) this.outputLines[node] = this.outputLines[input];
    else if (this.uses[node] === 1) this.inPin[node] = 1;
    else return false;
    this.literals[node] = this.literals[input] ^ (INVERTED * (types[node] & 1));
    return true;
  }

  /** An OR is an AND of the inverses, inverted. Each gate after a node's first reads the one before it. */
  private addGates(node: number): void {
    const { types, faninStart, fanin } = this.model.graph;
    const { gates } = this;
    const type = types[node];
    const isXor = type >= Gate.xor;
    const isOr = type >> 1 === 1 ? 1 : 0;
    let edge = faninStart[node];
    let gate = -1;
    do {
      const earlier = gate;
      gate = this.gateCount++;
      const record = GATE_WORDS * gate;
      if (isXor) {
        gates.fill(ONE ^ INVERTED, record, record + 2);
        gates[record + Field.flags] = Flag.xor;
      }
      let pin = 0;
      if (earlier >= 0) gates[record + pin++] = earlier << LITERAL_SHIFT;
      for (; pin < (isXor ? 2 : PINS) && edge < faninStart[node + 1]; pin++, edge++) {
        gates[record + pin] = this.literals[fanin[edge]] ^ (INVERTED * isOr);
        this.pinLines[edge] = 8 * gate + pin;
        for (let buffer = fanin[edge]; this.inPin[buffer]; buffer = fanin[faninStart[buffer]]) {
          this.outputLines[buffer] = 8 * gate + pin;
        }
      }
    } while (edge < faninStart[node + 1]);
    this.setOutput(node, gate, (type & 1) ^ isOr);
  }
}

/** Fills in each gate's readers, and gives the list that they index. */
function linkReaders(gates: Int32Array): Int32Array {
  const count = gates.length / GATE_WORDS;
  const eachPin = (visit: (driver: number, gate: number) => void): void => {
    for (let gate = 1; gate < count; gate++) {
      for (let pin = 0; pin < PINS; pin++) {
        const driver = gates[GATE_WORDS * gate + pin] >> LITERAL_SHIFT;
        if (driver !== 0 && driver !== gate) visit(GATE_WORDS * driver, gate);
      }
    }
  };
  eachPin((driver) => gates[driver + Field.endReader]++);
  let total = 0;
  for (let record = 0; record < gates.length; record += GATE_WORDS) {
    gates[record + Field.firstReader] = total;
    total += gates[record + Field.endReader];
    gates[record + Field.endReader] = gates[record + Field.firstReader];
  }
  const readers = new Int32Array(total);
  eachPin((driver, gate) => {
    readers[gates[driver + Field.endReader]++] = gate;
  });
  return readers;
}

/** Fills in each gate's region, and gives the stems. */
function findRegions(gates: Int32Array, readers: Int32Array): Int32Array {
  const stems: number[] = [];
  for (let record = 0; record < gates.length; record += GATE_WORDS) {
    const fanout = gates[record + Field.endReader] - gates[record + Field.firstReader];
    if (fanout === 1 && !(gates[record + Field.flags] & Flag.observed)) continue;
    gates[record + Field.flags] |= Flag.stem;
    gates[record + Field.region] = stems.push(record / GATE_WORDS) - 1;
  }
  for (let record = gates.length - GATE_WORDS; record >= 0; record -= GATE_WORDS) {
    if (gates[record + Field.flags] & Flag.stem) continue;
    gates[record + Field.region] = gates[GATE_WORDS * readers[gates[record + Field.firstReader]] + Field.region];
  }
  return Int32Array.from(stems);
}

/**
 * `sites` has each row's one site, or else the complement of its place in `siteLists`. `conditions` has the literal
 * that must be 1 for it to act, which is a constant but for a transition fault.
 */
export function reduceGraph(
  model: GradedModel,
  faults: FaultTable,
  columns?: Columns,
): { graph: ReducedGraph; sites: Int32Array; conditions: Int32Array } {
  const reducer = new Reducer(model, columns);
  const gates = reducer.gates.slice(0, GATE_WORDS * reducer.gateCount);
  const readers = linkReaders(gates);
  const stems = findRegions(gates, readers);

  const copies = findCopies(model);
  const sites = new Int32Array(faults.size);
  // The faults with no site share the first list.
  const siteLists = [0];
  const found = new Int32Array(model.graph.size);
  let longestSiteList = 0;
  const { size, firstSlow = size } = faults;
  for (let row = 0; row < firstSlow; row++) {
    const node = faults.nodes[row];
    let count = 0;
    for (let at = copies.start[node]; at < copies.start[node + 1]; at++) {
      found[count] = reducer.siteOf(copies.nodes[at], faults.pins[row], faults.values[row]);
      if (found[count] >= 0) count++;
    }
    if (count <= 1) {
      sites[row] = count === 1 ? found[0] : ~0;
      continue;
    }
    sites[row] = ~siteLists.length;
    siteLists.push(count);
    for (let at = 0; at < count; at++) siteLists.push(found[at]);
    longestSiteList = Math.max(longestSiteList, count);
  }
  const conditions = new Int32Array(size).fill(ONE);
  for (let row = firstSlow; row < size; row++) {
    const fault = faultAt(faults, row);
    const [copy] = sitesOf(model, copies, fault);
    // A site that cannot show is -1, which names the empty list.
    sites[row] = copy === undefined ? ~0 : reducer.siteOf(copy, fault.pin, fault.value);
    if (sites[row] >= 0) conditions[row] = reducer.literalFor(nodeBeforeLaunch(model, fault), fault.value);
  }
  const cells = columns?.count ?? model.cells.length;
  return {
    graph: { cells, gates, readers, stems, siteLists: Int32Array.from(siteLists), longestSiteList },
    sites,
    conditions,
  };
}

/** The region that a fault is in. One with several sites counts as its first's. */
export function regionOf({ gates, siteLists }: ReducedGraph, site: number): number {
  if (site === ~0) return 0;
  return gates[GATE_WORDS * ((site < 0 ? siteLists[~site + 1] : site) >> 4) + Field.region];
}
