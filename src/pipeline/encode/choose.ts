/** Chooses a format for each core: the least memory for the image as a whole, in which cores share decoders. */

import { overflows } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import { footprintOf } from '../link/program.js';
import type { EncodedCore } from './encode-core.js';
import { withinPower } from './power.js';

/** Compared in order: cores over the power limit, bytes that do not fit, bytes stored, bytes of RAM. */
type Score = number[];

function scoreOf(choice: EncodedCore[], soc: Soc): Score {
  const placement = footprintOf(choice, soc);
  const streamedBytes = soc.tester ? choice.reduce((sum, { payload }) => sum + payload.byteLength, 0) : 0;
  return [
    choice.filter((encoded) => !withinPower(encoded)).length,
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

/** Each choice has an encoding for every core. The best comes first, even if it breaks a limit, as all then do. */
export function rank(candidates: EncodedCore[][], soc: Soc): EncodedCore[][] {
  const score = (choice: EncodedCore[]): Score => scoreOf(choice, soc);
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
  const hasChoice = candidates.some((encodings) => encodings.length > 1);
  if (candidates.length === 1 || !hasChoice) return uniform;
  return sorted([...[ownBest, ...uniform.slice(0, 3)].map((start) => descend(start, candidates, score)), ...uniform]);
}
