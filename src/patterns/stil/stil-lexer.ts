/** What STIL adds to plain tokens: annotations, names, vector data, and Include within a block. */
import type { SourceLocation } from '../../base/errors.js';
import { decodeNarrowText } from '../../base/files/decode-text.js';
import { byteSet, code, END, Lexer } from '../../text/lexer.js';
import type { TextWindow } from '../../text/text-window.js';

const IS_PLAIN_DATA = byteSet(/[0-9A-Za-z#%]/);
const [LF, SPACE, BACKSLASH, SEMICOLON] = Buffer.from('\n \\;');
const LONGEST_ANNOTATION_READ = 400;

export interface LexerHost {
  /** May be called more than once for the same annotation. */
  annotate(text: string): void;
  /** Gives a lexer over the whole of a file that is included within a block. */
  includeWhole(name: string, from: StilLexer, location: SourceLocation): StilLexer;
}

export interface VectorData {
  text: Uint8Array;
  /** Nothing but waveform characters, `#` and `%`. */
  plain: boolean;
}

export function unquote(token: string): string {
  return token[0] === '"' || token[0] === "'" ? token.slice(1, -1) : token;
}

export class StilLexer extends Lexer {
  constructor(
    window: TextWindow,
    readonly host: LexerHost,
    /** The real paths of this file and of those that include it, outermost first. */
    readonly ancestry: string[],
  ) {
    super(window);
  }

  /** A bare or quoted name, or an expression in single quotes, as written and with any index that follows it. */
  reference(what: string): string {
    const first = this.peek();
    let text = first === code('"') || first === code("'") ? this.token() : this.word();
    if (text === '') throw this.unexpected(what);
    while (text.endsWith('"') && this.byteAt(this.at) === code('.') && this.byteAt(this.at + 1) === code('"')) {
      this.at++;
      text = `${text.slice(0, -1)}.${this.token().slice(1)}`;
    }
    if (this.peek() !== code('[')) return text;
    const start = this.at;
    this.skipThrough(code(']'), start, 'index');
    return text + this.bytes.toString('latin1', start, Math.min(this.at, start + 2 ** 16));
  }

  /** Reads through the next semicolon. The text is valid until the step ends. */
  vectorData(): VectorData {
    this.peek();
    const { bytes } = this;
    const start = this.at;
    let end = start;
    for (let plain = true; ; plain = false) {
      let at = this.at;
      if (!plain && bytes[at] === BACKSLASH) at++;
      while (at < bytes.length && IS_PLAIN_DATA[bytes[at]]) at++;
      // An annotation may follow the data without a space.
      if (at - 3 >= this.at && this.annotationAt(at - 3) >= 0) at -= 3;
      this.at = end = at;
      const next = this.peek();
      if (next === SEMICOLON) {
        this.at++;
        return { text: new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), plain };
      }
      if (next === END || !(IS_PLAIN_DATA[next] || next === BACKSLASH)) throw this.unexpected('vector data or ";"');
      // Comments become spaces in place. Their line ends stay, in case the statement is read again.
      for (let gap = end; gap < this.at; gap++) if (bytes[gap] !== LF) bytes[gap] = SPACE;
    }
  }

  /** After an opening brace: skips the `* ... *}` of a Pragma, if that is what follows. */
  skipRawText(): boolean {
    if (this.byteAt(this.at) !== code('*')) return false;
    this.skipThrough('*}', this.at + 1, 'text');
    return true;
  }

  protected override skipComment(first: number): boolean {
    if (first !== code('A')) return super.skipComment(first);
    const start = this.annotationAt(this.at);
    if (start < 0) return false;
    this.skipThrough('*}', start, 'annotation');
    const end = Math.min(this.at - 2, start + LONGEST_ANNOTATION_READ);
    this.host.annotate(decodeNarrowText(this.bytes.subarray(start, end)));
    return true;
  }

  /** Where the text starts if `Ann {*` stands at `at`, or else -1. */
  private annotationAt(at: number): number {
    if (this.byteAt(at) !== code('A') || this.byteAt(at + 1) !== code('n') || this.byteAt(at + 2) !== code('n'))
      return -1;
    let brace = at + 3;
    while (this.byteAt(brace) <= SPACE && this.byteAt(brace) !== END) brace++;
    return this.byteAt(brace) === code('{') && this.byteAt(brace + 1) === code('*') ? brace + 2 : -1;
  }
}
