/** The encode stage: payloads for each core's tests, and the best ways to put them together in an image. */

import type { OnProgress } from '../../base/progress.js';
import { isFillNote } from '../../patterns/read-patterns.js';
import { notesOn } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import type { TestSet } from '../generate/test-set.js';
import { candidatesFor } from './candidates.js';
import { rank } from './choose.js';
import type { EncodedCore } from './encode-core.js';

export interface Ranking {
  /** As `rank` gives them. */
  choices: EncodedCore[][];
  notes: string[];
}

/** Generated tests hold only with the fill of the payload that they were made for, so they come encoded. */
export interface GeneratedCore {
  encoded: EncodedCore;
  notes: string[];
}

export async function encode(cores: (TestSet | GeneratedCore)[], soc: Soc, onProgress?: OnProgress): Promise<Ranking> {
  const candidates: EncodedCore[][] = [];
  const notes = new Set<string>();
  for (const core of cores) {
    if ('encoded' in core) {
      candidates.push([core.encoded]);
      for (const note of core.notes) notes.add(note);
    } else {
      const found = await candidatesFor(core, soc, onProgress);
      candidates.push(found.encodings);
      for (const note of notesOn(core.core, found.notes)) notes.add(note);
    }
  }
  return { choices: rank(candidates, soc), notes: [...notes] };
}

/** The best payload for these tests, whatever other cores the image has. */
export async function encodeAlone(tests: TestSet, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  const { choices, notes } = await encode([tests], soc, onProgress);
  return { encoded: choices[0][0], notes };
}

/** What the reader and the encoder have to tell the user. */
export function encodingNotes({ tests: { core, origin }, notes = [], stitching }: EncodedCore): string[] {
  const onPatterns = core.patterns.notes.filter((note) => origin === 'given' || !isFillNote(note));
  const restitched =
    stitching !== core.stitching ? ['the scan chains must be restitched as `stitching` in the output says'] : [];
  return notesOn(core, [...onPatterns, ...notes, ...restitched]);
}
