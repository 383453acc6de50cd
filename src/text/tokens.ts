/** A lexer's tokens with one of look-ahead, for the parsers of texts that are held whole. */
import type { InputCode, ScanpackError } from '../base/errors.js';
import { END, type Lexer } from './lexer.js';
import { visible } from './quoting.js';
import type { SourceText } from './source.js';
import { TextWindow } from './text-window.js';

const MAX_NESTING = 400;

export class Tokens {
  /** The next token, or '' at the end. */
  text = '';
  /** Where it starts in the source. */
  offset = 0;
  private readonly lexer: Lexer;
  private depth = 0;

  constructor(
    readonly source: SourceText,
    LanguageLexer: new (window: TextWindow) => Lexer,
    start = source.base,
    end = source.base + source.bytes.length,
  ) {
    const { file, bytes, base } = source;
    this.lexer = new LanguageLexer(TextWindow.over(file, bytes.subarray(0, end - base), start - base));
    this.take();
  }

  /** Where the next token ends. */
  get end(): number {
    return this.source.base + this.lexer.position;
  }

  take(): string {
    const { lexer, text: taken } = this;
    const first = lexer.peek();
    this.offset = this.source.base + lexer.position;
    this.text = first === END ? '' : lexer.tokenStartingWith(first);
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
    // A copy has none of the spare room that growing an array leaves.
    return items.length > 1 ? items.slice() : items;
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
    const found = this.text === '' ? 'the end' : `\`${visible(this.text.slice(0, 40))}\``;
    return this.error(`expected ${wanted}, found ${found}`);
  }
}
