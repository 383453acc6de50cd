/** Where the pins of library cells are in the flat graph, in which a cell is a few gates without names. */
import { type Circuit, Gate, type PlacedCell } from '../simulation/circuit.js';

/** A mask: the end of a walk follows the node as it is, inverted, or both. */
export const SAME = 1;
export const INVERTED = 2;
export const EITHER = 3;

export function senseThrough(type: number, sense: number): number {
  if (type >= Gate.xor || sense === EITHER) return EITHER;
  return type & 1 ? sense ^ EITHER : sense;
}

/** The gates between a node and the nets, states and latches that it reads. */
export interface Cone {
  /** Those that it reads, each with its sense. */
  leaves: Map<number, number>;
  /** The edges of the graph that read them. */
  edges: number[];
  /** Pins that it reads in both senses, as a multiplexer does its select. */
  selects: number[];
}

export class PlacedCells {
  readonly byPath: Map<string, PlacedCell>;
  readonly latchOutputs: Set<number>;

  constructor(
    readonly circuit: Circuit,
    readonly cells: PlacedCell[],
  ) {
    this.byPath = new Map(cells.map((cell) => [plainName(cell.path), cell]));
    this.latchOutputs = new Set(circuit.latches.map(({ passed }) => passed));
  }

  coneOf(end: number): Cone {
    const { graph, netNames } = this.circuit;
    const { types, faninStart, fanin } = graph;
    const [leaves, inner] = [new Map<number, number>(), new Map([[end, SAME]])];
    const [edges, pins] = [new Set<number>(), new Set<number>()];
    const waiting = [end];
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      const sense = senseThrough(types[node], inner.get(node) ?? 0);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const input = fanin[edge];
        const isLeaf = netNames[input] !== undefined || types[input] === Gate.source || this.latchOutputs.has(input);
        const senses = isLeaf ? leaves : inner;
        const known = senses.get(input) ?? 0;
        senses.set(input, known | sense);
        if (isLeaf) edges.add(edge);
        else if ((known | sense) !== known) waiting.push(input);
        if (isLeaf && faninStart[node + 1] - faninStart[node] === 1) pins.add(node);
      }
    }
    return { leaves, edges: [...edges], selects: [...pins].filter((pin) => inner.get(pin) === EITHER) };
  }

  /** The nodes at which the cell's storage takes data. */
  dataEndsOf({ flipFlops, latches }: PlacedCell): number[] {
    const { circuit } = this;
    return [...flipFlops.map((at) => circuit.flipFlops[at].next), ...latches.map((at) => circuit.latches[at].data)];
  }

  clockEndsOf({ flipFlops, latches }: PlacedCell): number[] {
    const { circuit } = this;
    return [
      ...flipFlops.flatMap((at) => circuit.flipFlops[at].clock ?? []),
      ...latches.map((at) => circuit.latches[at].enable),
    ];
  }

  /** The edges by which the cell reads the net on a pin. */
  edgesOfPin(cell: PlacedCell, pin: string): number[] {
    const ends = [...cell.outputs.values(), ...this.dataEndsOf(cell), ...this.clockEndsOf(cell)];
    const net = cell.inputs.get(pin);
    return ends.flatMap((end) => this.coneOf(end).edges.filter((edge) => this.circuit.graph.fanin[edge] === net));
  }
}

/** Each tool escapes names and parts their levels in its own way. This is the spelling in which they are compared. */
export function plainName(name: string): string {
  return name.replace(/[\\\s]/g, '').replaceAll('/', '.');
}
