/**
 * Words, quoted strings and C-style comments, read from a text window. A parser is written as if the whole text were
 * in memory: when a statement runs past the window, the lexer widens the window and has the statement parsed again.
 * A language with other tokens or comments overrides `token` and `skipComment`.
 */
import { ScanpackError, type SourceLocation } from '../base/errors.js';
import { decodeNarrowText } from '../base/files/decode-text.js';
import { quotedCharacter } from './quoting.js';
import type { TextWindow } from './text-window.js';

export const END = -1;
export const code = (character: string): number => character.charCodeAt(0);

export function byteSet(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

const IS_WORD = byteSet(/[\w.$]/);
const [LF, SPACE, SLASH, STAR] = Buffer.from('\n /*');
/** Quicker than a Buffer's own over a few bytes. */
const indexOfByte = Uint8Array.prototype.indexOf;
const LONGEST_STRING = 2 ** 24;
const RECENT_TEXTS = 2 ** 11;
/** V8 copies a slice of up to this many characters. A longer one would keep the whole page alive. */
const LONGEST_COPIED_SLICE = 12;
const PAGE_BYTES = 2 ** 12;

/** Thrown to give up on a statement until `fetch` has brought what it needs. */
export class Interruption {
  constructor(readonly fetch: () => Promise<void>) {}
}

export class Lexer {
  protected bytes: Buffer;
  protected at: number;
  protected line = 1;
  /** Where the line starts in `bytes`; negative once that has left the window. */
  protected lineStart = 0;
  /** The same few names come again and again. A string that is used again is also quicker to look up. */
  private readonly recent: string[] = new Array(RECENT_TEXTS).fill('');
  /** Some of a complete text as a string, from `pageStart` on. Slicing that is quicker than decoding each name. */
  private page = '';
  private pageStart = 0;

  constructor(protected readonly window: TextWindow) {
    this.bytes = window.bytes;
    this.at = window.start;
  }

  /** Calls `step` until it gives false. A step must have no effect before it has read all of its text. */
  async run(step: () => boolean): Promise<void> {
    for (let going = true; going; ) {
      const { line, lineStart } = this;
      try {
        going = step();
        this.window.start = this.at;
      } catch (error) {
        if (!(error instanceof Interruption)) throw error;
        const column = this.window.start - lineStart;
        this.line = line;
        await error.fetch();
        this.bytes = this.window.bytes;
        this.at = this.window.start;
        this.lineStart = this.at - column;
      }
    }
  }

  /** How many bytes have been read. */
  get position(): number {
    return this.window.passed + this.at;
  }

  /** The next byte that is neither space nor comment, or END. */
  peek(): number {
    for (;;) {
      const byte = this.byteAt(this.at);
      if (byte === LF) {
        this.line++;
        this.lineStart = ++this.at;
      } else if (byte <= SPACE && byte > 0) {
        this.at++;
      } else if (!this.skipComment(byte)) {
        return byte;
      }
    }
  }

  take(character: string): boolean {
    if (this.peek() !== code(character)) return false;
    this.at++;
    return true;
  }

  expect(character: string): void {
    if (!this.take(character)) throw this.unexpected(`"${character}"`);
  }

  /** Letters, digits, dots and underscores; empty if none come next. */
  word(): string {
    this.peek();
    const start = this.at;
    this.at = this.endOfRun(IS_WORD, start);
    return this.text(start, this.at);
  }

  /** The bytes between the quote that comes next and its partner. They are valid until the step ends. */
  quotedBytes(): Buffer {
    const quote = this.peek();
    const start = this.at + 1;
    this.skipThrough(quote, start, 'string');
    return this.bytes.subarray(start, this.at - 1);
  }

  /** A word, a string with its quotes, or one other character. */
  token(): string {
    const first = this.peek();
    if (IS_WORD[first]) return this.word();
    if (first === END || first === 0 || first > 0x7e) throw this.unexpected('more of the statement');
    const start = this.at;
    if (first === code('"') || first === code("'")) this.skipThrough(first, start + 1, 'string');
    else this.at++;
    return this.text(start, this.at);
  }

  /** The same as `token`, given what `peek` has just returned. */
  tokenStartingWith(_first: number): string {
    return this.token();
  }

  /** Where the next token starts. */
  locate(): SourceLocation {
    this.peek();
    return this.here();
  }

  unexpected(wanted: string): ScanpackError {
    const found = this.peek() === END ? 'the end of the file' : quotedCharacter(this.bytes, this.at);
    return new ScanpackError('bad-input', `expected ${wanted}, found ${found}`, this.here());
  }

  protected here(): SourceLocation {
    return { file: this.window.file, line: this.line, column: this.at - this.lineStart + 1 };
  }

  protected byteAt(at: number): number {
    return at < this.bytes.length ? this.bytes[at] : this.reachEnd();
  }

  protected skipComment(first: number): boolean {
    if (first !== SLASH) return false;
    const second = this.byteAt(this.at + 1);
    if (second === STAR) {
      this.skipThrough('*/', this.at + 2, 'comment');
    } else if (second === SLASH) {
      this.skipLine();
    }
    return second === STAR || second === SLASH;
  }

  /** Stops before the line feed. */
  protected skipLine(): void {
    const feed = this.bytes.indexOf(LF, this.at);
    if (feed < 0) this.reachEnd();
    this.at = feed < 0 ? this.bytes.length : feed;
  }

  /** Where the bytes of `set` that start at `from` end. */
  protected endOfRun(set: Uint8Array, from: number): number {
    const { bytes } = this;
    let at = from;
    while (at < bytes.length && set[bytes[at]]) at++;
    if (at >= bytes.length) this.reachEnd();
    return at;
  }

  /** The bytes of `set` that come next, or else one other character. */
  protected runOrCharacter(set: Uint8Array): string {
    const first = this.peek();
    return this.takeInLine(set[first] ? this.endOfRun(set, this.at + 1) : this.at + 1);
  }

  /** For text without a line feed. */
  protected takeInLine(end: number): string {
    const text = this.text(this.at, end);
    this.at = end;
    return text;
  }

  protected takeUpTo(end: number): string {
    const text = this.text(this.at, end);
    this.moveTo(end);
    return text;
  }

  /** Counts the lines on the way. */
  protected moveTo(end: number): void {
    const { bytes } = this;
    for (let at = this.at; at < end; at++) {
      if (bytes[at] !== LF) continue;
      this.line++;
      this.lineStart = at + 1;
    }
    this.at = end;
  }

  protected skipThrough(closer: number | string, from: number, what: string): void {
    const { bytes } = this;
    const close = typeof closer === 'string' ? bytes.indexOf(closer, from) : indexOfByte.call(bytes, closer, from);
    if (close < 0) {
      this.reachEnd();
      throw new ScanpackError('bad-input', `this ${what} is never closed`, this.here());
    }
    this.moveTo(close + (typeof closer === 'string' ? closer.length : 1));
  }

  private text(start: number, end: number): string {
    if (end - start === 1) return String.fromCharCode(this.bytes[start]);
    if (end - start > LONGEST_STRING) throw new ScanpackError('limit-exceeded', 'this name is too long', this.here());
    const { bytes } = this;
    let hash = 0;
    let highBits = 0;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 31) + bytes[at]) | 0;
      highBits |= bytes[at];
    }
    if (highBits >= 0x80) return decodeNarrowText(bytes.subarray(start, end));
    const slot = hash & (RECENT_TEXTS - 1);
    const recent = this.recent[slot];
    let same = recent.length === end - start;
    for (let i = 0; same && i < recent.length; i++) same = recent.charCodeAt(i) === bytes[start + i];
    if (!same) this.recent[slot] = this.asciiText(start, end);
    return this.recent[slot];
  }

  private asciiText(start: number, end: number): string {
    if (end - start > LONGEST_COPIED_SLICE || !this.window.complete) return this.bytes.toString('latin1', start, end);
    if (start < this.pageStart || end > this.pageStart + this.page.length) {
      this.page = this.bytes.toString('latin1', start, start + PAGE_BYTES);
      this.pageStart = start;
    }
    return this.page.slice(start - this.pageStart, end - this.pageStart);
  }

  private reachEnd(): number {
    if (this.window.complete) return END;
    throw new Interruption(() => this.window.extend(this.line));
  }
}
