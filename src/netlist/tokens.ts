/** A stream of tokens with one of look-ahead, for the Verilog and Liberty parsers. */
import type { InputCode, ScanpackError } from '../base/errors.js';
import type { Source } from './source.js';

const MAX_NESTING = 400;

/** Both expressions are sticky. `gap` matches one piece of what lies between tokens. */
export interface Lexicon {
  gap: RegExp;
  token: RegExp;
}

export class Tokens {
  /** The next token, or '' at the end. */
  text = '';
  offset: number;
  private depth = 0;

  constructor(
    readonly source: Source,
    private readonly lexicon: Lexicon,
    start = 0,
    private readonly end = source.text.length,
  ) {
    this.offset = start;
    this.take();
  }

  take(): string {
    const taken = this.text;
    const { gap, token } = this.lexicon;
    const { text } = this.source;
    this.offset += taken.length;
    for (gap.lastIndex = this.offset; gap.test(text); ) this.offset = gap.lastIndex;
    if (this.offset >= this.end) {
      this.text = '';
      return taken;
    }
    if (text.startsWith('/*', this.offset)) throw this.error('this comment is never closed');
    token.lastIndex = this.offset;
    this.text = text.slice(this.offset, token.test(text) ? token.lastIndex : this.offset + 1);
    return taken;
  }

  accept(text: string): boolean {
    if (this.text !== text) return false;
    this.take();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`\`${text}\``);
  }

  /** Items with commas between them. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  skipPast(text: string): void {
    while (this.text !== text && this.text !== '') this.take();
    this.expect(text);
  }

  /** Keeps a parser's recursion within the stack. */
  nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) throw this.error(`nested more than ${MAX_NESTING} deep`, 'limit-exceeded');
    const result = parse();
    this.depth--;
    return result;
  }

  error(message: string, code?: InputCode): ScanpackError {
    return this.source.error(this.offset, message, code);
  }

  unexpected(wanted: string): ScanpackError {
    const found = this.text === '' ? 'the end' : `\`${this.text.slice(0, 40)}\``;
    return this.error(`expected ${wanted}, found ${found}`);
  }
}
