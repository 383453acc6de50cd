/**
 * Follows the false and multi-cycle paths through the graph. A named path passes its stages in order, and each stage
 * has a bit in a mask: set where the stages before it have been passed. One more bit says that all have.
 */
import { Gate, type Graph } from '../simulation/circuit.js';

/** A path passes a stage at any of its nodes or edges. */
export interface Stage {
  nodes: number[];
  edges: number[];
}

export class NamedPaths {
  /** The last bit of every named path. */
  readonly whole: bigint = 0n;
  /** By node: the bits that some path from a source has there. */
  readonly reached: bigint[];
  private readonly atNodes = new Map<number, bigint>();
  private readonly atEdges = new Map<number, bigint>();

  constructor({ size, types, faninStart, fanin }: Graph, paths: Stage[][]) {
    let [bit, starts] = [1n, 0n];
    for (const stages of paths) {
      starts |= bit;
      for (const { nodes, edges } of stages) {
        for (const node of nodes) this.atNodes.set(node, (this.atNodes.get(node) ?? 0n) | bit);
        for (const edge of edges) this.atEdges.set(edge, (this.atEdges.get(edge) ?? 0n) | bit);
        bit <<= 1n;
      }
      this.whole |= bit;
      bit <<= 1n;
    }
    this.reached = new Array<bigint>(size).fill(0n);
    for (let node = 0; node < size && paths.length > 0; node++) {
      let bits = types[node] === Gate.source ? starts : 0n;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        bits |= forward(this.reached[fanin[edge]], this.atEdges.get(edge));
      }
      this.reached[node] = forward(bits, this.atNodes.get(node));
    }
  }

  /** The bits that a path needs before the node, to have one of `bits` after it. */
  beforeNode(bits: bigint, node: number): bigint {
    return backward(bits, this.atNodes.get(node));
  }

  beforeEdge(bits: bigint, edge: number): bigint {
    return backward(bits, this.atEdges.get(edge));
  }
}

/** One place may pass several stages. */
function forward(bits: bigint, stages: bigint | undefined): bigint {
  const passed = stages ? bits | ((bits & stages) << 1n) : bits;
  return passed === bits ? bits : forward(passed, stages);
}

function backward(bits: bigint, stages: bigint | undefined): bigint {
  const needed = stages ? bits | ((bits >> 1n) & stages) : bits;
  return needed === bits ? bits : backward(needed, stages);
}
