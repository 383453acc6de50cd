/** Good responses from a pattern file that the user's own simulator wrote. */
import { orBits } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { counted, grouped } from '../base/numbers.js';
import { balanceLike } from '../patterns/balance-wrapper.js';
import { findDifference } from '../patterns/compare-designs.js';
import { type CubeSet, careRow, countCareBits, createCubes, selectVectors, valueRow } from '../patterns/cube-set.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { isFillNote } from '../patterns/read-patterns.js';
import { MAX_CHAINS } from '../soc/soc.js';
import type { Responder } from './responders.js';
import { sampleOutputs } from './sampled-outputs.js';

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

function checkSameStimuli(simulated: PatternSet, { cubes, design }: PatternSet, file: string): void {
  if (simulated.cubes.cells !== cubes.cells) {
    const cause = `its vectors have ${counted(simulated.cubes.cells, 'cell')}, and the patterns' have ${grouped(cubes.cells)}`;
    throw new ScanpackError('bad-input', cause, { file });
  }
  const difference = findDifference(simulated.design, design);
  if (!difference) return;
  const [subject, here, there] = difference;
  const cause = `${subject} ${here} in this file, and ${there} in the patterns`;
  throw new ScanpackError('bad-input', `${cause}\n  its responses are not those to the vectors as applied`, { file });
}

function missingUnloadsNote(unload: CubeSet): string[] {
  let missing = 0;
  for (let vector = 0; vector < unload.vectors; vector++) if (careRow(unload, vector).every((care) => !care)) missing++;
  if (missing === 0 || unload.cells === 0) return [];
  return [`the file has no unload for ${counted(missing, 'vector')}, so what the chains capture there is not checked`];
}

export interface FileResponses {
  respond: Responder;
  /** In the order of the port's `core_outputs`. */
  outputs: string[];
  notes: string[];
}

/** `content` is that of `file`, and holds the responses to `patterns`. */
export function fileResponses(content: PatternSet, patterns: PatternSet, file: string): FileResponses {
  const simulated = balanceLike(content, patterns.design, MAX_CHAINS);
  const { expected } = simulated;
  if (!expected) throw new ScanpackError('bad-input', 'the file holds no expected responses', { file });
  checkSameStimuli(simulated, patterns, file);
  const { names, values, notes } = sampleOutputs(simulated, expected, file);
  const [{ cells }, scanCells] = [patterns.cubes, expected.unload.cells];
  const respond: Responder = (vectors) => {
    const rows = matchRows(vectors, simulated, file);
    const [captured, outputs] = [selectVectors(expected.unload, rows), selectVectors(values, rows)];
    if (countCareBits(captured) + countCareBits(outputs) === 0) {
      const cause = 'the file gives no value that the port would see, so every chip would pass';
      throw new ScanpackError('bad-input', cause, { file });
    }
    const unload = createCubes(rows.length, cells);
    for (let vector = 0; vector < rows.length; vector++) {
      for (const rowOf of [careRow, valueRow]) {
        orBits(rowOf(unload, vector), 0, rowOf(captured, vector), 0, scanCells);
        // The wrapper chain keeps what it was loaded with.
        orBits(rowOf(unload, vector), scanCells, rowOf(vectors, vector), scanCells, cells - scanCells);
      }
    }
    return { unload, outputs };
  };
  const leftOut = simulated.notes.filter((note) => !patterns.notes.includes(note) && !isFillNote(note));
  return {
    respond,
    outputs: names,
    notes: [...notes, ...missingUnloadsNote(expected.unload), ...leftOut.map((note) => `in the responses: ${note}`)],
  };
}
