/** Chooses a format for each core: the least memory for the image as a whole, in which cores share decoders. */
import { overflows, place } from '../../image/link.js';
import type { Core } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { programFor } from '../link/program.js';
import { type PackOptions, recipesFor } from '../plan/options.js';
import { candidatesFor, withinPower } from './candidates.js';
import type { EncodedCore } from './encode-core.js';

export interface Ranking {
  /** Each has an encoding for every core. The best comes first, even if it breaks a limit, as all the others then do. */
  choices: EncodedCore[][];
  notes: string[];
}

/** Compared in order: cores over the power limit, bytes that do not fit, bytes stored, bytes of RAM. */
type Score = number[];

function scoreOf(choice: EncodedCore[], soc: Soc, options: PackOptions): Score {
  const placement = place(programFor(choice, soc));
  const streamedBytes = soc.tester ? choice.reduce((sum, { payload }) => sum + payload.byteLength, 0) : 0;
  return [
    choice.filter((encoded) => !withinPower(encoded, options)).length,
    overflows(placement).reduce((sum, { needed, room }) => sum + needed - room, 0),
    placement.romBytes + streamedBytes,
    placement.ramBytes,
  ];
}

const compare = (a: Score, b: Score): number => a.map((part, i) => part - b[i]).find((gap) => gap !== 0) ?? 0;

/** Changes one core's format at a time for as long as that helps. */
function descend(
  start: EncodedCore[],
  candidates: EncodedCore[][],
  score: (choice: EncodedCore[]) => Score,
): EncodedCore[] {
  const lowest = score(start);
  for (const [core, encodings] of candidates.entries()) {
    const better = encodings
      .map((encoded) => start.with(core, encoded))
      .find((choice) => compare(score(choice), lowest) < 0);
    if (better) return descend(better, candidates, score);
  }
  return start;
}

export function rank(candidates: EncodedCore[][], soc: Soc, options: PackOptions): EncodedCore[][] {
  const score = (choice: EncodedCore[]): Score => scoreOf(choice, soc, options);
  const sorted = (choices: EncodedCore[][]): EncodedCore[][] =>
    choices
      .map((choice) => ({ choice, score: score(choice) }))
      .sort((a, b) => compare(a.score, b.score))
      .map(({ choice }) => choice);
  const ownBest = candidates.map((encodings) => sorted(encodings.map((encoded) => [encoded]))[0][0]);
  const uniform = sorted(
    candidates[0].map((first) => [
      first,
      ...candidates
        .slice(1)
        .map((encodings, i) => encodings.find(({ format }) => format === first.format) ?? ownBest[i + 1]),
    ]),
  );
  if (candidates.length === 1) return uniform;
  return sorted([...[ownBest, ...uniform.slice(0, 3)].map((start) => descend(start, candidates, score)), ...uniform]);
}

export async function chooseFormats(cores: Core[], soc: Soc, options: PackOptions): Promise<Ranking> {
  const recipes = recipesFor(options);
  const candidates: EncodedCore[][] = [];
  const notes: string[] = [];
  for (const core of cores) {
    const found = await candidatesFor(core, recipes, soc, options);
    candidates.push(found.encodings);
    notes.push(...notesOn(core, found.notes));
  }
  return { choices: rank(candidates, soc, options), notes };
}

export function notesOn({ name }: Core, notes: string[]): string[] {
  return notes.map((note) => (name ? `${name}: ${note}` : note));
}

/** What the reader and the encoder have to tell the user. */
export function encodingNotes({ core, notes, stitching }: EncodedCore): string[] {
  const restitched = stitching ? ['the scan chains must be restitched as `stitching` in the output says'] : [];
  return notesOn(core, [...core.patterns.notes, ...(notes ?? []), ...restitched]);
}
