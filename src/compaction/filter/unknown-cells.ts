/** Which cells capture unknown values most often. Every filter works best when those are stitched together. */
import { fillAtRandom } from '../../atpg/random-fill.js';
import { getBit } from '../../base/bits.js';
import { Random } from '../../base/random.js';
import { careRow, createCubes } from '../../patterns/cube-set.js';
import { setHeldColumns } from '../../simulation/held-pins.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { simulate } from '../../simulation/simulate.js';

/** They tell a cell that is unknown once in 16 vectors from one that is once in 256. */
const VECTORS = 512;

/** The columns that are unknown more often than the average under random vectors, the most often first. */
export function findUnknownCells(model: ScanModel): number[] {
  const random = new Random(1);
  const vectors = fillAtRandom(createCubes(VECTORS, model.cells.length), () => random.word());
  const { captured } = simulate(model, setHeldColumns(vectors, model.cells));
  const counts = new Int32Array(captured.cells);
  for (let vector = 0; vector < VECTORS; vector++) {
    const known = careRow(captured, vector);
    for (let cell = 0; cell < counts.length; cell++) counts[cell] += 1 - getBit(known, cell);
  }
  const average = counts.reduce((sum, count) => sum + count, 0) / counts.length;
  return [...counts.keys()].filter((cell) => counts[cell] > average).sort((a, b) => counts[b] - counts[a]);
}

/** A stitching's order, in which those cells fill the first chains, each from its scan-in on, as `insert` has them. */
export function orderForFilter(model: ScanModel, chainLengths: readonly number[]): number[] | undefined {
  const unknown = new Set(findUnknownCells(model));
  if (unknown.size === 0) return undefined;
  const cells = [...unknown, ...[...model.cells.keys()].filter((cell) => !unknown.has(cell))];
  return chainLengths.flatMap((length) => cells.splice(0, length).reverse());
}
