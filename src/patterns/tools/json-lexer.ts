/** JSON, value by value: `JSON.parse` would round 64-bit numbers, locate no error, and need the whole text. */
import { ScanpackError } from '../../base/errors.js';
import { byteSet, code, Lexer } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit } from '../limits.js';

const IN_SCALAR = byteSet(/[\w.+-]/);
const SCALAR = /^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)$/;
const [QUOTE, BACKSLASH, LF] = Buffer.from('"\\\n');

export class JsonLexer extends Lexer {
  string(): string {
    if (this.peek() !== QUOTE) throw this.unexpected('a string in double quotes');
    const location = this.here();
    let end = this.at + 1;
    for (let byte = this.byteAt(end); byte !== QUOTE; byte = this.byteAt(end)) {
      if (byte < 0 || byte === LF) throw new ScanpackError('bad-input', 'this string is never closed', location);
      end += byte === BACKSLASH ? 2 : 1;
    }
    const text = this.takeUpTo(end + 1);
    try {
      return text.includes('\\') ? JSON.parse(text) : text.slice(1, -1);
    } catch {
      throw new ScanpackError('bad-input', `${quoted(text.slice(1, -1))} has a bad escape`, location);
    }
  }

  /** A number, `true`, `false` or `null`, as it is written. */
  scalar(): string {
    if (this.peek() === QUOTE) throw new ScanpackError('bad-input', 'expected a number, found a string', this.here());
    if (!IN_SCALAR[this.peek()]) throw this.unexpected('a value');
    const location = this.here();
    const text = this.runOrCharacter(IN_SCALAR);
    if (!SCALAR.test(text)) throw new ScanpackError('bad-input', `${quoted(text)} is not a JSON value`, location);
    return text;
  }

  key(): string {
    const key = this.string();
    this.expect(':');
    return key;
  }

  /** Takes the comma after an item, or the closing bracket. True if another item follows. */
  goesOn(closer: string): boolean {
    if (this.take(',')) return !this.take(closer);
    if (!this.take(closer)) throw this.unexpected(`"," or "${closer}"`);
    return false;
  }

  array(readItem: () => void): void {
    this.expect('[');
    for (let more = !this.take(']'); more; more = this.goesOn(']')) readItem();
  }

  object(readValue: (key: string) => void): void {
    this.expect('{');
    for (let more = !this.take('}'); more; more = this.goesOn('}')) readValue(this.key());
  }

  skipValue(depth = 0): void {
    checkLimit('nesting', depth, () => this.locate());
    const first = this.peek();
    if (first === code('[')) this.array(() => this.skipValue(depth + 1));
    else if (first === code('{')) this.object(() => this.skipValue(depth + 1));
    else if (first === QUOTE) this.string();
    else this.scalar();
  }
}
