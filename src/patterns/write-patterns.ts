import { counted } from '../base/numbers.js';
import { writeCubeText } from './cube-text/write-cube-text.js';
import type { PatternSet } from './pattern-set.js';
import { writeStil } from './stil-writer/write-stil.js';

export type OutputType = 'cubes' | 'stil';

export const typeForName = (path: string): OutputType => (/\.stil(\.gz)?$/i.test(path) ? 'stil' : 'cubes');

/** What the user should be told when `set` is written as `type`. */
export function writingNotes({ design }: PatternSet, type: OutputType): string[] {
  if (type === 'stil')
    return design.captures || design.shift ? ['the timing in the STIL file is nominal, not that of the original'] : [];
  const notes: string[] = [];
  if (design.wrapper && design.chains && design.chains.length > 1) {
    notes.push(
      `each line ends in the wrapper chain's ${counted(design.wrapper.length, 'cell')}, and cube text does not say what they drive`,
    );
  }
  if (design.orderReason) notes.push('cube text cannot ask for its order to be kept, so use --keep-order with it');
  return notes;
}

export function writePatterns(set: PatternSet, type: OutputType): Iterable<string | Uint8Array> {
  return type === 'stil' ? writeStil(set) : writeCubeText(set.cubes);
}
