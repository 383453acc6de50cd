/**
 * A set, a clear or a clock gate without a latch acts at any time, also just after the capture edge. A change that is
 * left over from the launch can there meet one that the capture causes, and make a pulse that neither makes alone.
 * Such a line is safe if the inputs hold it still, whatever the flip-flops do.
 */
import { type Circuit, faninOf, Gate, SETTLED } from '../simulation/circuit.js';

const [NO_STATE, SEVERAL_STATES] = [-1, -2];

export class LateRaces {
  /** By node: the one source of storage that it depends on. */
  private readonly soleState: Int32Array;
  private readonly inputs: Set<number>;
  private readonly stepOfNode = new Map<number, number>();

  /** Adds to `steps`, which are those of `LatePaths`. */
  constructor(
    private readonly circuit: Circuit,
    private readonly steps: number[][],
  ) {
    const { graph } = circuit;
    this.inputs = new Set(circuit.inputs.map(({ node }) => node));
    this.soleState = new Int32Array(graph.size).fill(NO_STATE);
    for (let node = 0; node < graph.size; node++) {
      let sole = graph.types[node] === Gate.source && !this.inputs.has(node) ? node : NO_STATE;
      for (let edge = graph.faninStart[node]; edge < graph.faninStart[node + 1]; edge++) {
        const other = this.soleState[graph.fanin[edge]];
        if (other !== NO_STATE) sole = sole === NO_STATE || sole === other ? other : SEVERAL_STATES;
      }
      this.soleState[node] = sole;
    }
  }

  /** For each late line that can race: a step that is known where it cannot. */
  stepsFor(lines: number[]): number[] {
    return lines.filter((line) => this.soleState[line] === SEVERAL_STATES).map((line) => this.copyCone(line));
  }

  private copyCone(line: number): number {
    const { graph } = this.circuit;
    const { stepOfNode, steps } = this;
    const cone = new Set(stepOfNode.has(line) ? [] : [line]);
    for (const node of cone) for (const input of faninOf(graph, node)) if (!stepOfNode.has(input)) cone.add(input);
    for (const node of [...cone].sort((one, other) => one - other)) {
      const isStorage = graph.types[node] === Gate.source && !this.inputs.has(node);
      const reads = isStorage
        ? [SETTLED]
        : Array.from(faninOf(graph, node), (input) => stepOfNode.get(input) as number);
      stepOfNode.set(node, steps.push([node, ...reads]) - 1);
    }
    return stepOfNode.get(line) as number;
  }
}
