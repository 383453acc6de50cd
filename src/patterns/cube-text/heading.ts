/** The lines above the first cube. A title is skipped and counts are checked, but a damaged cube must not pass as either. */
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import type { CubeSet } from '../cube-set.js';

export interface HeadingLine {
  line: number;
  text: string;
  /** How many of its characters are cells, and how many are neither cells nor separators. */
  cells: number;
  strays: number;
  fault?: ScanpackError;
}

const REMEDY = '\n  if the line is no vector, start it with #';

/** One or two decimal numbers and nothing else. */
export function mayBeCounts(text: string): boolean {
  return /^"?[1-9]\d{0,7}"?(?:[\s,;x*]+"?[1-9]\d{0,7}"?)?[\s,;]*$/.test(text);
}

function countsAgree(text: string, { vectors, cells }: CubeSet): boolean {
  const [first, second] = (text.match(/\d+/g) ?? []).map(Number);
  if (second === undefined) return first === vectors || first === cells;
  return (first === vectors && second === cells) || (first === cells && second === vectors);
}

function resemblesCube({ cells, strays, text }: HeadingLine, width: number): boolean {
  const asWide = Math.abs(cells + strays - width) <= strays;
  const fewLetters = cells > 0 && new Set(text).size <= 4 && text.length > 4;
  return (asWide && (cells >= strays || fewLetters)) || (cells >= 10 * strays && cells > width / 2);
}

/** Gives the notes about what was skipped. */
export function checkHeading(heading: HeadingLine[], cubes: CubeSet, file: string): string[] {
  const notes: string[] = [];
  for (const opening of heading) {
    const { text, line, fault } = opening;
    if (mayBeCounts(text) && countsAgree(text, cubes)) continue;
    if (fault && resemblesCube(opening, cubes.cells)) {
      throw new ScanpackError('bad-input', fault.message + REMEDY, fault.location);
    }
    if (mayBeCounts(text)) {
      const shape = `${counted(cubes.vectors, 'vector')} of ${counted(cubes.cells, 'cell')}`;
      const cause = `${quoted(text)} is neither a vector nor the counts of the ${shape} that follow`;
      throw new ScanpackError('bad-input', cause + REMEDY, { file, line, column: 1 });
    }
    notes.push(`line ${line} is taken for a title: ${quoted(text)}`);
  }
  return notes;
}
