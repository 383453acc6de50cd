/** Three-valued logic simulation, 32 vectors at a time, of a good circuit or one with a fault. */
import { lowestOne } from '../base/bits.js';
import { type CubeSet, createCubes } from '../patterns/cube-set.js';
import { evaluateFaulty } from './fault-sites.js';
import { createRails, evaluate, LANES, loadLanes, type Rails, usedLanes } from './rails.js';
import type { ScanModel } from './scan-model.js';
import type { StuckAt } from './stuck-at.js';

/** Row v answers vector v. X is unknown. */
export interface SimulatedRows {
  /**
   * A cell for each cell of the cube. Cells that drive inputs keep their value. A cell behind an inversion in its
   * chain is given as the cubes give it: as the bit that would have had to be shifted in.
   */
  captured: CubeSet;
  /** A cell for each of the model's `outputNames`. */
  outputs: CubeSet;
}

function storeLanes(rails: Rails, nodes: Int32Array, lanes: number, rows: CubeSet, first: number): void {
  const { stride, care, value } = rows;
  for (let cell = 0; cell < nodes.length; cell++) {
    const ones = rails[2 * nodes[cell] + 1];
    for (let left = (rails[2 * nodes[cell]] | ones) & lanes; left !== 0; left &= left - 1) {
      const lane = lowestOne(left);
      const at = (first + lane) * stride + (cell >>> 5);
      care[at] |= 1 << cell;
      value[at] |= ((ones >>> lane) & 1) << cell;
    }
  }
}

/** Keeps its working memory between calls. A call takes about as long for 32 vectors as for one. */
export function createSimulator(model: ScanModel, fault?: StuckAt): (vectors: CubeSet) => SimulatedRows {
  const { graph, origin } = model;
  const rails = createRails(graph);
  return (vectors) => {
    if (vectors.cells !== model.cells.length) throw new Error('the vectors do not fit the model');
    const captured = createCubes(vectors.vectors, vectors.cells);
    const outputs = createCubes(vectors.vectors, model.outputs.length);
    for (let first = 0; first < vectors.vectors; first += LANES) {
      loadLanes(rails, vectors, first);
      for (let node = vectors.cells; node < graph.size; node++) {
        if (fault && origin[node] === fault.node) evaluateFaulty(model, rails, node, fault);
        else evaluate(graph, rails, node);
      }
      storeLanes(rails, model.captured, usedLanes(vectors, first), captured, first);
      storeLanes(rails, model.outputs, usedLanes(vectors, first), outputs, first);
    }
    return { captured, outputs };
  };
}

export function simulate(model: ScanModel, vectors: CubeSet, fault?: StuckAt): SimulatedRows {
  return createSimulator(model, fault)(vectors);
}
