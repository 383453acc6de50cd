/** Lists the faults on nets and on the branches of their fanout, and collapses them by equivalence. */
import { type Circuit, Gate, type Graph } from '../simulation/circuit.js';
import { OUTPUT } from '../simulation/stuck-at.js';
import { type FaultModel, FaultStatus, type FaultTable } from './fault-table.js';

/** How many pins read each node. The clocking of storage reads some nodes too. */
function countReaders({ graph, flipFlops, latches, cuts }: Circuit): Int32Array {
  const readers = new Int32Array(graph.size);
  for (let edge = 0; edge < graph.fanin.length; edge++) readers[graph.fanin[edge]]++;
  for (const { value, state } of [...flipFlops, ...latches]) {
    if (value !== state) readers[value]++;
  }
  for (const { from } of cuts) readers[from]++;
  return readers;
}

/** The places that can be faulty, as columns. Each has two faults. */
interface Lines {
  nodes: Int32Array;
  pins: Int32Array;
}

/** Each net, and each pin of a net that has at least so many readers. */
function listLines({ graph, netNames }: Circuit, readers: Int32Array, leastReaders: number): Lines {
  const { size, faninStart, fanin } = graph;
  const nodes = new Int32Array(size + fanin.length);
  const pins = new Int32Array(nodes.length);
  const isNet = new Uint8Array(size);
  let count = 0;
  for (let node = 0; node < size; node++) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (!isNet[fanin[edge]] || readers[fanin[edge]] < leastReaders) continue;
      nodes[count] = node;
      pins[count++] = edge - faninStart[node];
    }
    if (netNames[node] === undefined) continue;
    isNet[node] = 1;
    nodes[count] = node;
    pins[count++] = OUTPUT;
  }
  return { nodes: nodes.subarray(0, count), pins: pins.subarray(0, count) };
}

/** Fault 2 × n + value is line n stuck at that value. Without `chosen`, the table has them all. */
function tableOf(lines: Lines, chosen?: ArrayLike<number>): FaultTable {
  const size = chosen?.length ?? 2 * lines.nodes.length;
  const nodes = new Int32Array(size);
  const pins = new Int32Array(size);
  const values = new Uint8Array(size);
  for (let row = 0; row < size; row++) {
    const fault = chosen ? chosen[row] : row;
    nodes[row] = lines.nodes[fault >> 1];
    pins[row] = lines.pins[fault >> 1];
    values[row] = fault & 1;
  }
  return { size, nodes, pins, values, status: new Uint8Array(size).fill(FaultStatus.undetected) };
}

/** Every stuck-at fault: two on each net, and two on each pin of a net that has several readers. */
export function allFaults(circuit: Circuit): FaultTable {
  return tableOf(listLines(circuit, countReaders(circuit), 2));
}

/**
 * An input stuck at a gate's controlling value is the same fault as its output stuck at what that gives, so each fault
 * is followed downstream as far as that goes, and those that end at one place are a class. Transition faults are the
 * same only across buffers and inverters, since an output can make a transition that one of its inputs does not.
 *
 * The first lines are the nodes' outputs, and the rest are the graph's edges. Entry 2 × line + value names the class.
 */
function findClasses({ size, types, faninStart, fanin }: Graph, readers: Int32Array, model: FaultModel): Int32Array {
  const classes = new Int32Array(2 * (size + fanin.length));
  for (let entry = 0; entry < classes.length; entry++) classes[entry] = entry;
  for (let node = size - 1; node >= 0; node--) {
    const type = types[node];
    const hasOneInput = faninStart[node + 1] - faninStart[node] === 1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      for (let value = 0; value <= 1; value++) {
        const onPin = 2 * (size + edge) + value;
        const decidesOutput = hasOneInput || (model === 'stuck-at' && type < Gate.xor && value === type >> 1);
        if (decidesOutput) classes[onPin] = classes[2 * node + (value ^ (type & 1))];
        if (readers[fanin[edge]] === 1) classes[2 * fanin[edge] + value] = classes[onPin];
      }
    }
  }
  return classes;
}

/** The class of each fault on the lines. Classes are numbered in the order of their first faults. */
function numberClasses(
  graph: Graph,
  readers: Int32Array,
  { nodes, pins }: Lines,
  model: FaultModel,
): { rows: Int32Array; count: number } {
  const classes = findClasses(graph, readers, model);
  /** One more than the row, or 0 before the class is met. */
  const rowOfClass = new Int32Array(classes.length);
  const rows = new Int32Array(2 * nodes.length);
  let count = 0;
  for (let fault = 0; fault < rows.length; fault++) {
    const node = nodes[fault >> 1];
    const pin = pins[fault >> 1];
    const line = pin === OUTPUT ? node : graph.size + graph.faninStart[node] + pin;
    const faultClass = classes[2 * line + (fault & 1)];
    rowOfClass[faultClass] ||= ++count;
    rows[fault] = rowOfClass[faultClass] - 1;
  }
  return { rows, count };
}

/** One fault of each class of equivalent faults: the one furthest downstream. All are undetected. */
export function collapseFaults(circuit: Circuit, models: readonly FaultModel[] = ['stuck-at']): FaultTable {
  const readers = countReaders(circuit);
  const lines = listLines(circuit, readers, 2);
  const furthestOf = (model: FaultModel): Int32Array => {
    if (!models.includes(model)) return new Int32Array(0);
    const { rows, count } = numberClasses(circuit.graph, readers, lines, model);
    const furthest = new Int32Array(count);
    for (let fault = 0; fault < rows.length; fault++) furthest[rows[fault]] = fault;
    return furthest;
  };
  const stuck = furthestOf('stuck-at');
  if (!models.includes('transition')) return tableOf(lines, stuck);
  return { ...tableOf(lines, [...stuck, ...furthestOf('transition')]), firstSlow: stuck.length };
}

export interface PinFaults {
  /** Two faults where each net is driven, and two on every pin that reads one. */
  pinFaults: FaultTable;
  /** For each of them, the row of `collapseFaults`, for that model alone, that stands for it. */
  rows: Int32Array;
}

export function classifyPinFaults(circuit: Circuit, model: FaultModel = 'stuck-at'): PinFaults {
  const readers = countReaders(circuit);
  const lines = listLines(circuit, readers, 1);
  // A net's only pin is in the class of the net, which comes first, so the numbering is that of `collapseFaults`.
  const pinFaults = { ...tableOf(lines), ...(model === 'transition' && { firstSlow: 0 }) };
  return { pinFaults, rows: numberClasses(circuit.graph, readers, lines, model).rows };
}
