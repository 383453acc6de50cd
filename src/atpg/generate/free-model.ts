/** A circuit without a capture procedure: all inputs, storage and unknown values can be set, and all storage is seen. */
import type { GradedModel } from '../../faults/fault-grader.js';
import { observedNodes } from '../../faults/untestable.js';
import { type Circuit, faninOf, Gate, packGraph } from '../../simulation/circuit.js';
import type { ScanModel } from '../../simulation/scan-model.js';

/** Whether the model is its circuit's free model in all but form, as a full-scan `.bench` file's is. */
export function isFree({ circuit, cells, cycles, contentions }: ScanModel): boolean {
  const { graph, flipFlops } = circuit;
  const sources = graph.types.reduce((count, type) => count + Number(type >= Gate.source), 0);
  const areAllSet = cells.length === sources && cells.every(({ role }) => role === 'scan' || role === 'input');
  return areAllSet && cycles === 1 && contentions.length === 0 && flipFlops.every(({ clock }) => clock === undefined);
}

export function freeModel(circuit: Circuit): GradedModel {
  const { types, size } = circuit.graph;
  const cellOf = new Map<number, number>();
  for (let node = 0; node < size; node++) if (types[node] >= Gate.source) cellOf.set(node, cellOf.size);
  const cells = cellOf.size;
  const shifted = new Uint8Array(cells + size).fill(Gate.source);
  shifted.set(
    types.map((type) => (type >= Gate.source ? Gate.and : type)),
    cells,
  );
  const graph = packGraph(shifted, (node) => {
    if (node < cells) return [];
    const cell = cellOf.get(node - cells);
    return cell === undefined ? Array.from(faninOf(circuit.graph, node - cells), (input) => input + cells) : [cell];
  });
  return {
    circuit,
    graph,
    origin: new Int32Array(graph.size).map((_, node) => Math.max(-1, node - cells)),
    cells: Array(cells).fill({ role: 'unused', input: 0 }),
    captured: new Int32Array(0),
    outputs: Int32Array.from(observedNodes(circuit), (node) => node + cells),
  };
}
