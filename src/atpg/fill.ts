/** Gives the X bits of cubes values. */
import { getBit, setBit } from '../base/bits.js';
import { Random } from '../base/random.js';
import type { NetlistShift } from '../faults/shift/shift-links.js';
import { testerTraffic } from '../faults/shift/shift-traffic.js';
import { type CubeSet, careRow, valueRow } from '../patterns/cube-set.js';
import type { ScanModel } from '../simulation/scan-model.js';
import type { Fill } from './fill-kinds.js';
import { fillAtRandom } from './random-fill.js';

/** Each X repeats the bit that is shifted in before it, or else the first that is. The other columns form one more row. */
function fillAdjacent(cubes: CubeSet, model: ScanModel, shift: NetlistShift | undefined): CubeSet {
  const traffic = shift && testerTraffic(model, shift, cubes);
  const routes = traffic?.columns.map((fromScanIn) => fromScanIn.toReversed()) ?? [];
  const chained = new Set(routes.flat());
  routes.push([...model.cells.keys()].filter((column) => !chained.has(column)));
  const flipped = traffic?.flipped ?? new Uint8Array(cubes.cells);
  const filled = fillAtRandom(cubes, () => 0);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const [care, value] = [careRow(cubes, vector), valueRow(filled, vector)];
    for (const route of routes) {
      const first = route.find((column) => getBit(care, column));
      let bit = first === undefined ? 0 : getBit(value, first) ^ flipped[first];
      for (const column of route) {
        if (getBit(care, column)) bit = getBit(value, column) ^ flipped[column];
        else if (bit ^ flipped[column]) setBit(value, column);
      }
    }
  }
  return filled;
}

export function fillCubes(
  cubes: CubeSet,
  { model, shift }: { model: ScanModel; shift: NetlistShift | undefined },
  fill: Fill,
  seed: number,
): CubeSet {
  if (fill === 'adjacent') return fillAdjacent(cubes, model, shift);
  const random = new Random(seed);
  return fillAtRandom(cubes, () => (fill === 'random' ? random.word() : -Number(fill)));
}

/** A pattern file cannot leave open whether a clock pulses, a pin is driven or a cycle happens. What is open does not. */
export function closeChoices(cubes: CubeSet, { cells }: ScanModel): CubeSet {
  const columns = cells.flatMap(({ role }, column) => (['clock', 'drive', 'cycle'].includes(role) ? column : []));
  if (columns.length === 0) return cubes;
  const closed = { ...cubes, care: cubes.care.slice() };
  for (let vector = 0; vector < cubes.vectors; vector++) {
    for (const column of columns) setBit(careRow(closed, vector), column);
  }
  return closed;
}
