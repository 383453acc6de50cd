/** Random models for the fault grader, and what the 32-lane simulator finds on them. */
import { Random } from '../../src/base/random.js';
import { allFaults } from '../../src/faults/collapse.js';
import { FaultSimulator } from '../../src/faults/fault-simulator.js';
import { Gate, packGraph } from '../../src/simulation/circuit.js';

/**
 * A graph with all that the grader reduces: runs of buffers, wide gates, repeated pins, constants, unknowns and dead
 * ends. With several `frames`, each node of the circuit has that many copies, which are wired at random.
 */
export function randomModel({ seed, cells = 12, gates = 80, frames = 1, reach = 6 }) {
  const random = new Random(seed);
  const widths = [0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 4, 5, 9];
  const shapes = Array.from({ length: gates }, () =>
    random.below(40) === 0
      ? { type: Gate.unknown, width: 0 }
      : { type: random.below(Gate.source), width: widths[random.below(widths.length)] },
  );
  const sources = Array(cells).fill({ type: Gate.source, width: 0 });
  const pick = (node) => node - 1 - random.below(random.below(4) ? Math.min(reach, node) : node);
  const wire = (nodes) =>
    packGraph(
      nodes.map(({ type }) => type),
      (node) => Array.from({ length: nodes[node].width }, () => pick(node)),
    );
  const graph = wire([...sources, ...Array(frames).fill(shapes).flat()]);
  const names = Array(cells + gates).fill('net');
  const circuit = { graph: wire([...sources, ...shapes]), netNames: names, flipFlops: [], latches: [], cuts: [] };
  const someNodes = (length) => Int32Array.from({ length }, () => random.below(graph.size));
  const model = {
    circuit,
    graph,
    cells: Array(cells).fill({ role: 'scan' }),
    origin: Int32Array.from(graph.types, (_, node) =>
      node < cells ? node - (node % frames) : cells + ((node - cells) % gates),
    ),
    captured: someNodes(cells),
    outputs: someNodes(gates / 5),
  };
  return { model, faults: allFaults(circuit) };
}

export const allRows = (faults) => Int32Array.from(faults.nodes.keys());

export function expectedDetections(model, faults, rows, vectors, enough) {
  const simulator = new FaultSimulator(model, faults);
  const counts = new Int32Array(rows.length);
  const first = new Int32Array(rows.length).fill(-1);
  for (let start = 0; start < vectors.vectors; start += 32) {
    simulator.load(vectors, start);
    for (let place = rows.length - 1; place >= 0; place--) {
      const lanes = counts[place] < enough ? simulator.detect(rows[place]) : 0;
      for (let lane = 0; lane < 32 && lanes !== 0 && counts[place] < enough; lane++) {
        if ((lanes >>> lane) & 1 && counts[place]++ === 0) first[place] = start + lane;
      }
    }
  }
  return { counts, first };
}
