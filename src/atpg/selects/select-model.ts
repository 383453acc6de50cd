/**
 * A model in which the test generator chooses what is observed. The multiplexers' selects are further cells of the cube,
 * and a scan cell is observed through a gate that its select opens.
 */
import type { SelectLayout } from '../../faults/select-layout.js';
import { Gate, packGraph } from '../../simulation/circuit.js';
import type { ScanModel } from '../../simulation/scan-model.js';

/** Bit b of select s is the cell `model.cells.length + s × bits + b`. */
export function withSelects(model: ScanModel, { selects, bits, selections }: SelectLayout): ScanModel {
  const { graph, transitions } = model;
  const [cells, added] = [model.cells.length, selects * bits];
  const moved = (node: number): number => (node < cells ? node : node + added);
  const types: number[] = [];
  const inputs: number[][] = [];
  const add = (type: number, reads: number[]): number => {
    inputs.push(reads);
    return types.push(type) - 1;
  };
  for (let cell = 0; cell < cells + added; cell++) add(Gate.source, []);
  for (let node = cells; node < graph.size; node++) {
    add(graph.types[node], Array.from(graph.fanin.subarray(graph.faninStart[node], graph.faninStart[node + 1]), moved));
  }
  const inverted = Array.from({ length: added }, (_, bit) => add(Gate.nand, [cells + bit]));
  const gates = selections.flatMap((selection, cell) => {
    if (!selection || model.cells[cell].role !== 'scan') return [];
    const literals = Array.from({ length: bits }, (_, bit) => {
      const place = selection.select * bits + bit;
      return (selection.value >> bit) & 1 ? cells + place : inverted[place];
    });
    return add(Gate.and, [moved(model.captured[cell]), ...literals]);
  });
  const byNode = (values: Readonly<Int32Array>, other: number): Int32Array => {
    const spread = new Int32Array(types.length).fill(other);
    for (const [node, value] of values.entries()) spread[moved(node)] = value;
    return spread;
  };
  return {
    ...model,
    cells: [...model.cells, ...Array(added).fill({ role: 'unused', input: 0 })],
    graph: packGraph(types, (node) => inputs[node]),
    origin: byNode(model.origin, -1),
    timeFrames: byNode(model.timeFrames, 0),
    transitions: transitions && { before: transitions.before.map(moved), after: transitions.after.map(moved) },
    captured: new Int32Array(0),
    outputs: Int32Array.from([...gates, ...model.outputs.map(moved)]),
    contentions: model.contentions.map(moved),
  };
}
