/** Stuck-at faults on nets and on the branches of their fanout, collapsed by equivalence. */
import { ScanpackError } from '../base/errors.js';
import { suggestNames } from '../base/similar-names.js';
import { type Circuit, findFanout, Gate } from '../simulation/circuit.js';
import { NameIndex } from '../simulation/name-index.js';
import { OUTPUT } from '../simulation/rails.js';

export interface Fault {
  /** A node of the circuit. */
  node: number;
  /** One of its input pins, or `OUTPUT` for the whole net that it drives. */
  pin: number;
  value: 0 | 1;
}

/** Reads `NET/0` or `NET/1`. */
export function parseFault({ circuit }: { circuit: Circuit }, text: string): Fault {
  const [, name, value] = /^(.+)\/([01])$/.exec(text) ?? [];
  if (!name) throw new ScanpackError('usage', `a fault is written NET/0 or NET/1, not \`${text}\``);
  const node = circuit.nets.get(name) ?? new NameIndex(circuit.nets).find(name);
  if (node !== undefined) return { node, pin: OUTPUT, value: value === '1' ? 1 : 0 };
  const cause = `${circuit.name} has no net ${name}${suggestNames(name, circuit.nets.keys())}`;
  throw new ScanpackError('usage', cause, circuit.location);
}

/** The net, flip-flop or output that a node inside a cell leads to. */
function sinkName(circuit: Circuit, from: number): string {
  const { start, nodes } = findFanout(circuit.graph);
  for (let node = from; ; node = nodes[start[node]]) {
    const name =
      circuit.netNames[node] ??
      circuit.flipFlops.find((flop) => [flop.next, flop.clock, flop.value].includes(node))?.name ??
      circuit.outputs.find((port) => port.node === node)?.name;
    if (name !== undefined || start[node] === start[node + 1]) return name ?? 'an open pin';
  }
}

/** `NET/0`, as `parseFault` reads it, or `NET/0 into SINK` for a branch. */
export function describeFault({ circuit }: { circuit: Circuit }, { node, pin, value }: Fault): string {
  const { graph, netNames } = circuit;
  if (pin === OUTPUT) return `${netNames[node]}/${value}`;
  return `${netNames[graph.fanin[graph.faninStart[node] + pin]]}/${value} into ${sinkName(circuit, node)}`;
}

/** How many pins read each node. The clocking of storage reads some nodes too. */
function countReaders({ graph, flipFlops, gateLatches }: Circuit): Int32Array {
  const readers = new Int32Array(graph.size);
  for (const input of graph.fanin) readers[input]++;
  for (const { value, state } of [...flipFlops, ...gateLatches]) if (value !== state) readers[value]++;
  return readers;
}

/** Every stuck-at fault: two on each net, and two on each pin of a net that has several readers. */
export function allFaults(circuit: Circuit): Fault[] {
  const { graph, netNames } = circuit;
  const readers = countReaders(circuit);
  const faults: Fault[] = [];
  for (let node = 0; node < graph.size; node++) {
    for (let edge = graph.faninStart[node], pin = 0; edge < graph.faninStart[node + 1]; edge++, pin++) {
      const input = graph.fanin[edge];
      if (readers[input] > 1 && netNames[input] !== undefined)
        faults.push({ node, pin, value: 0 }, { node, pin, value: 1 });
    }
    if (netNames[node] !== undefined) faults.push({ node, pin: OUTPUT, value: 0 }, { node, pin: OUTPUT, value: 1 });
  }
  return faults;
}

/**
 * One fault of each class. An input stuck at a gate's controlling value is the same fault as its output stuck at what
 * that gives, so each fault is followed downstream as far as that goes, and those that end at one place are a class.
 */
export function collapseFaults(circuit: Circuit): Fault[] {
  const { size, types, faninStart, fanin } = circuit.graph;
  const readers = countReaders(circuit);
  // Lines 0 to size - 1 are outputs and the rest are pins. Entry 2 × line + value names the fault's class.
  const classes = new Int32Array(2 * (size + fanin.length)).map((_, fault) => fault);
  for (let node = size - 1; node >= 0; node--) {
    const type = types[node];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      for (const value of [0, 1]) {
        const decides = faninStart[node + 1] - faninStart[node] === 1 || (type < Gate.xor && value === type >> 1);
        if (decides) classes[2 * (size + edge) + value] = classes[2 * node + (value ^ (type & 1))];
        if (readers[fanin[edge]] === 1) classes[2 * fanin[edge] + value] = classes[2 * (size + edge) + value];
      }
    }
  }
  const furthest = new Map<number, Fault>();
  for (const fault of allFaults(circuit)) {
    const line = fault.pin === OUTPUT ? fault.node : size + faninStart[fault.node] + fault.pin;
    furthest.set(classes[2 * line + fault.value], fault);
  }
  return [...furthest.values()];
}
