/** What the user is told about a file's definitions. */
import type { SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';

const MAX_NOTES = 10;

/** Says each thing once, with the first line that it concerns. */
export class Notes {
  private readonly lines = new Map<string, number | undefined>();

  add(text: string, location?: SourceLocation): void {
    if (!this.lines.has(text)) this.lines.set(text, location?.line);
  }

  list(): string[] {
    const notes = [...this.lines].map(([text, line]) => (line === undefined ? text : `${text} (line ${line})`));
    if (notes.length <= MAX_NOTES) return notes;
    return [...notes.slice(0, MAX_NOTES), `and ${counted(notes.length - MAX_NOTES, 'more note')} on the definitions`];
  }
}
