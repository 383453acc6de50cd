/** Lists the stuck-at faults on nets and on the branches of their fanout, and collapses them by equivalence. */
import { type Circuit, Gate } from '../simulation/circuit.js';
import { OUTPUT } from '../simulation/stuck-at.js';
import { FaultStatus, type FaultTable } from './fault-table.js';

/** How many pins read each node. The clocking of storage reads some nodes too. */
function countReaders({ graph, flipFlops, latches, cuts }: Circuit): Int32Array {
  const readers = new Int32Array(graph.size);
  for (const input of graph.fanin) readers[input]++;
  for (const { value, state } of [...flipFlops, ...latches]) {
    if (value !== state) readers[value]++;
  }
  for (const { from } of cuts) readers[from]++;
  return readers;
}

/** Two faults on each net, and two on each pin of a net that has at least so many readers. */
function listFaults(circuit: Circuit, leastReaders: number): FaultTable {
  const { graph, netNames } = circuit;
  const readers = countReaders(circuit);
  const capacity = 2 * (graph.size + graph.fanin.length);
  const nodes = new Int32Array(capacity);
  const pins = new Int32Array(capacity);
  const values = new Uint8Array(capacity);
  let size = 0;
  const addLine = (node: number, pin: number): void => {
    for (let value = 0; value <= 1; value++) {
      nodes[size] = node;
      pins[size] = pin;
      values[size] = value;
      size++;
    }
  };
  for (let node = 0; node < graph.size; node++) {
    const firstEdge = graph.faninStart[node];
    for (let edge = firstEdge; edge < graph.faninStart[node + 1]; edge++) {
      const input = graph.fanin[edge];
      if (readers[input] >= leastReaders && netNames[input] !== undefined) addLine(node, edge - firstEdge);
    }
    if (netNames[node] !== undefined) addLine(node, OUTPUT);
  }
  return {
    size,
    nodes: nodes.slice(0, size),
    pins: pins.slice(0, size),
    values: values.slice(0, size),
    status: new Uint8Array(size).fill(FaultStatus.undetected),
  };
}

/** Every stuck-at fault: two on each net, and two on each pin of a net that has several readers. */
export function allFaults(circuit: Circuit): FaultTable {
  return listFaults(circuit, 2);
}

/**
 * An input stuck at a gate's controlling value is the same fault as its output stuck at what that gives, so each fault
 * is followed downstream as far as that goes, and those that end at one place are a class.
 *
 * The first lines are the nodes' outputs, and the rest are the graph's edges. Entry 2 × line + value names the class.
 */
function findClasses(circuit: Circuit): Int32Array {
  const { size, types, faninStart, fanin } = circuit.graph;
  const readers = countReaders(circuit);
  const classes = new Int32Array(2 * (size + fanin.length)).map((_, entry) => entry);
  for (let node = size - 1; node >= 0; node--) {
    const type = types[node];
    const hasOneInput = faninStart[node + 1] - faninStart[node] === 1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      for (let value = 0; value <= 1; value++) {
        const onPin = 2 * (size + edge) + value;
        const decidesOutput = hasOneInput || (type < Gate.xor && value === type >> 1);
        if (decidesOutput) classes[onPin] = classes[2 * node + (value ^ (type & 1))];
        if (readers[fanin[edge]] === 1) classes[2 * fanin[edge] + value] = classes[onPin];
      }
    }
  }
  return classes;
}

/** Gives the function that tells a fault's class. Classes are numbered in the order in which they are first asked for. */
function classNumbering(circuit: Circuit): (faults: FaultTable, fault: number) => number {
  const { graph } = circuit;
  const classes = findClasses(circuit);
  const rowOfClass = new Int32Array(classes.length).fill(-1);
  let classCount = 0;
  return ({ nodes, pins, values }, fault) => {
    const line = pins[fault] === OUTPUT ? nodes[fault] : graph.size + graph.faninStart[nodes[fault]] + pins[fault];
    const faultClass = classes[2 * line + values[fault]];
    if (rowOfClass[faultClass] < 0) rowOfClass[faultClass] = classCount++;
    return rowOfClass[faultClass];
  };
}

/** One fault of each class of equivalent faults: the one furthest downstream. All are undetected. */
export function collapseFaults(circuit: Circuit): FaultTable {
  const all = allFaults(circuit);
  const { size, nodes, pins, values, status } = all;
  const rowOf = classNumbering(circuit);
  const furthest = new Int32Array(size);
  let classCount = 0;
  for (let fault = 0; fault < size; fault++) {
    const row = rowOf(all, fault);
    furthest[row] = fault;
    classCount = Math.max(classCount, row + 1);
  }
  const kept = furthest.subarray(0, classCount);
  return {
    size: classCount,
    nodes: kept.map((fault) => nodes[fault]),
    pins: kept.map((fault) => pins[fault]),
    values: Uint8Array.from(kept, (fault) => values[fault]),
    status: status.slice(0, classCount),
  };
}

export interface PinFaults {
  /** Two faults where each net is driven, and two on every pin that reads one. */
  pinFaults: FaultTable;
  /** For each of them, the row of `collapseFaults` that stands for it. */
  rows: Int32Array;
}

export function classifyPinFaults(circuit: Circuit): PinFaults {
  const rowOf = classNumbering(circuit);
  const pinFaults = listFaults(circuit, 1);
  // A net's only pin is in the class of the net, which comes first, so the numbering is that of `collapseFaults`.
  return { pinFaults, rows: new Int32Array(pinFaults.size).map((_, fault) => rowOf(pinFaults, fault)) };
}
