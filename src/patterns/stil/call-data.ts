/** The data that a Call or Macro passes, as the `#` and `%` in the routine draw on it. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import { badStil } from './blocks.js';
import type { Assignee } from './signals.js';

/** Up to this many arguments, a search is quicker than an index. */
const FEW_ARGUMENTS = 8;

export function wrongWidth(target: Assignee, characters: number, location: SourceLocation): ScanpackError {
  const signals = counted(target.signals.length, 'signal');
  return badStil(`${quoted(target.name)} has ${signals}, but is given ${counted(characters, 'character')}`, location);
}

/** Data for a group is rows of a character for each signal. */
export class Argument {
  readonly width: number;
  private readonly rows: number;
  /** How many rows have been drawn: of all signals alike, or, once they differ, of each. */
  private drawn: number | number[] = 0;

  constructor(
    readonly target: Assignee,
    readonly characters: Uint8Array,
    readonly location: SourceLocation,
  ) {
    this.width = target.signals.length;
    this.rows = Math.floor(characters.length / Math.max(1, this.width));
    if (this.rows * this.width !== characters.length) throw wrongWidth(target, characters.length, location);
  }

  get allDrawn(): boolean {
    return typeof this.drawn === 'number' ? this.drawn === this.rows : this.drawn.every((rows) => rows === this.rows);
  }

  /** Where the next row starts, or -1 if there is no whole one. `%` does not advance: it draws the first every time. */
  drawRow(advance: boolean): number {
    if (typeof this.drawn !== 'number') return -1;
    const row = advance ? this.drawn : 0;
    if (row >= this.rows) return -1;
    this.drawn = Math.max(this.drawn, row + 1);
    return row * this.width;
  }

  /** The next character for the signal at `place`, or 0 if none is left. */
  draw(place: number, advance: boolean): number {
    const drawn = this.drawnOfEach();
    const row = advance ? drawn[place] : 0;
    if (row >= this.rows) return 0;
    drawn[place] = Math.max(drawn[place], row + 1);
    return this.characters[row * this.width + place];
  }

  drawRest(place: number): Uint8Array {
    if (this.width === 1 && this.drawn === 0) {
      this.drawn = this.rows;
      return this.characters;
    }
    const drawn = this.drawnOfEach();
    const first = drawn[place];
    drawn[place] = this.rows;
    const column = new Uint8Array(this.rows - first);
    for (let i = 0; i < column.length; i++) column[i] = this.characters[(first + i) * this.width + place];
    return column;
  }

  private drawnOfEach(): number[] {
    if (typeof this.drawn === 'number') this.drawn = new Array<number>(this.width).fill(this.drawn);
    return this.drawn;
  }
}

interface Holding {
  argument: Argument;
  place: number;
}

export class CallData {
  private byTarget?: Map<Assignee, Argument>;
  private bySignal?: Map<number, Holding>;

  constructor(readonly list: Argument[]) {}

  named(target: Assignee): Argument | undefined {
    if (this.list.length <= FEW_ARGUMENTS) return this.list.find((argument) => argument.target === target);
    this.byTarget ??= new Map(this.list.map((argument) => [argument.target, argument]));
    return this.byTarget.get(target);
  }

  /** The narrowest argument that holds `signal`, and the signal's place in it. */
  holding(signal: number): Holding | undefined {
    if (!this.bySignal) {
      this.bySignal = new Map();
      for (const argument of this.list) {
        const { signals } = argument.target;
        for (let place = 0; place < signals.length; place++) {
          const rival = this.bySignal.get(signals[place]);
          if (!rival || rival.argument.width > argument.width) this.bySignal.set(signals[place], { argument, place });
        }
      }
    }
    return this.bySignal.get(signal);
  }

  /** Data that nothing drew on would be dropped silently. */
  checkAllDrawn(routine: string): void {
    const unused = this.list.find((argument) => !argument.allDrawn);
    if (!unused) return;
    const cause = `${quoted(routine)} does not apply all the data given for ${quoted(unused.target.name)}`;
    const context = 'it has too few # for that data, or shifts it into a pin that starts no chain';
    throw new ScanpackError('unsupported', `${cause}\n  ${context}`, unused.location);
  }
}
