/** Where good responses come from: a netlist, or a pattern file that the user's own simulator wrote. */

import { orBits } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { counted, grouped } from '../base/numbers.js';
import { type CubeSet, careRow, createCubes, selectVectors, valueRow } from '../patterns/cube-set.js';
import type { PatternSet, ScanDesign } from '../patterns/pattern-set.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { createSimulator } from '../simulation/simulate.js';
import type { StuckAt } from '../simulation/stuck-at.js';
import { restitch } from '../soc/stitching.js';
import type { Responses } from './scan-out.js';

/** Takes what the cells hold, and gives the responses cell for cell. */
export type Responder = (vectors: CubeSet) => Responses;

export function netlistResponder(model: ScanModel, design: ScanDesign, fault?: StuckAt): Responder {
  const simulate = createSimulator(model, fault);
  const inverting = design.chains?.flatMap(({ length, inverting }) => Array<boolean>(length).fill(inverting ?? false));
  const inverted = inverting?.flatMap((inverts, cell) => (inverts ? cell : [])) ?? [];
  return (vectors) => {
    const { captured, outputs } = simulate(vectors);
    return { unload: inverted.length > 0 ? restitch(captured, { inverted }) : captured, outputs };
  };
}

function covers(vectors: CubeSet, vector: number, cubes: CubeSet, cube: number): boolean {
  const [applied, value] = [valueRow(vectors, vector), valueRow(cubes, cube)];
  return careRow(cubes, cube).every((care, word) => (care & (applied[word] ^ value[word])) === 0);
}

/** The file's row for each applied vector: the one at its own place, or else one with exactly its bits. */
function matchRows(vectors: CubeSet, { cubes, design }: PatternSet, file: string): number[] {
  let byBits: Map<string, number> | undefined;
  return Array.from({ length: vectors.vectors }, (_, vector) => {
    if (vector < cubes.vectors && covers(vectors, vector, cubes, vector)) return vector;
    byBits ??= new Map(Array.from({ length: cubes.vectors }, (_, cube) => [valueRow(cubes, cube).join(), cube]));
    const row = design.orderReason ? undefined : byBits.get(valueRow(vectors, vector).join());
    if (row !== undefined) return row;
    throw new ScanpackError(
      'bad-input',
      `vector ${vector} as the image applies it is not in this file\n` +
        '  simulate what `pack` and `unpack` give with the same flags as this build',
      { file },
    );
  });
}

export function fileResponder(simulated: PatternSet, cells: number, file: string): Responder {
  const { expected } = simulated;
  if (!expected) throw new ScanpackError('bad-input', 'the file holds no expected responses', { file });
  if (simulated.cubes.cells !== cells) {
    const cause = `its vectors have ${counted(simulated.cubes.cells, 'cell')}, and the patterns' have ${grouped(cells)}`;
    throw new ScanpackError('bad-input', cause, { file });
  }
  return (vectors) => {
    const rows = matchRows(vectors, simulated, file);
    const unload = createCubes(rows.length, cells);
    const scanCells = expected.unload.cells;
    rows.forEach((row, vector) => {
      for (const rowOf of [careRow, valueRow]) {
        orBits(rowOf(unload, vector), 0, rowOf(expected.unload, row), 0, scanCells);
        // The wrapper chain keeps what it was loaded with.
        orBits(rowOf(unload, vector), scanCells, rowOf(vectors, vector), scanCells, cells - scanCells);
      }
    });
    return { unload, outputs: selectVectors(expected.outputs, rows) };
  };
}
