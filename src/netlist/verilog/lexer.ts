/** What Verilog adds to plain tokens: escaped names, based numbers, long operators, attributes and directives. */
import { ScanpackError } from '../../base/errors.js';
import { byteSet, code, END, Lexer } from '../../text/lexer.js';
import type { SourceText } from '../../text/source.js';
import { TextWindow } from '../../text/text-window.js';
import { Tokens } from '../../text/tokens.js';
import { emptyModule } from '../design.js';
import { startTables } from '../module-tables.js';

const STARTS_NAME = byteSet(/[A-Za-z_`$]/);
const IS_PUNCTUATION = byteSet(/[(),.;]/);
const IS_NAME = byteSet(/[\w$]/);
const IS_ESCAPED_NAME = byteSet(/[^\0- ]/);
const IS_SPACE = byteSet(/[\t-\r ]/);
const IS_DIGIT = byteSet(/\d/);
const IS_DECIMAL = byteSet(/[\d_]/);
const IS_BASE = byteSet(/[bodh]/i);
const IS_BASED_DIGIT = byteSet(/[\w?]/);
const IS_STRING = byteSet(/[^"\n\\]/);
const IS_BEYOND_ASCII = byteSet(/[\x80-\xff]/);
const STARTS_LONG_OPERATOR = byteSet(/[=!&|~^<>]/);
const LONG_OPERATOR = /^(?:[=!]==?|&&|\|\||~[&|^]|\^~|<<|>>|[<>]=)/;
/** With their arguments, since code may follow on the same line. */
const HARMLESS_DIRECTIVES = [
  'resetall',
  '(?:end)?celldefine',
  'nounconnected_drive',
  String.raw`default_nettype\s+(?:wire|tri|none)`,
  String.raw`timescale\s*[\d.]+\s*\w?s(?:\s*/\s*[\d.]+\s*\w?s)?`,
  'delay_mode_(?:distributed|path|unit|zero)',
  '(?:no)?suppress_faults',
  '(?:en|dis)able_portfaults',
  '(?:no)?accelerate',
  '(?:end)?protect',
  '(?:no|auto)?expand_vectornets',
  '(?:no)?remove_(?:gate|net)names',
  String.raw`default_decay_time\s+[\w.]+`,
  String.raw`begin_keywords\s+"[\w-]+"`,
  'end_keywords',
];
const HARMLESS_DIRECTIVE = new RegExp(`^\`(?:${HARMLESS_DIRECTIVES.join('|')})(?![\\w$])`);
const LONGEST_DIRECTIVE = 200;
const [BACKSLASH, BACKTICK, QUOTE, APOSTROPHE, OPEN, CLOSE, STAR, DOT] = Buffer.from('\\`"\'()*.');

/** The length of the directive at `at` if it cannot change logic, and otherwise 0. */
export function harmlessDirectiveAt(bytes: Buffer, at: number): number {
  return HARMLESS_DIRECTIVE.exec(bytes.toString('latin1', at, at + LONGEST_DIRECTIVE))?.[0].length ?? 0;
}

/** The tokens of a cell's model, where an expression may also compare with `===` and `!==`. */
export class ModelTokens extends Tokens {}

/** The tokens of a netlist. */
export class NetlistTokens extends Tokens {
  /** Those of the module that is being read. */
  tables = startTables(emptyModule(''));
}

export class VerilogLexer extends Lexer {
  override token(): string {
    return this.tokenStartingWith(this.peek());
  }

  override tokenStartingWith(first: number): string {
    if (IS_PUNCTUATION[first]) {
      this.at++;
      return String.fromCharCode(first);
    }
    if (STARTS_NAME[first]) return this.takeInLine(this.endOfRun(IS_NAME, this.at + 1));
    return this.takeUpTo(this.tokenEnd(first));
  }

  protected override skipComment(first: number): boolean {
    if (first === OPEN) return this.skipAttribute();
    if (first !== BACKTICK) return super.skipComment(first);
    const length = harmlessDirectiveAt(this.bytes, this.at);
    this.moveTo(this.at + length);
    return length > 0;
  }

  private tokenEnd(first: number): number {
    const { at } = this;
    if (first === BACKSLASH) return this.endOfRun(IS_ESCAPED_NAME, at + 1);
    if (IS_DIGIT[first]) return this.numberEnd();
    if (first === APOSTROPHE) return this.basedDigitsEnd(at) ?? at + 1;
    if (first === QUOTE) return this.stringEnd(at);
    if (IS_BEYOND_ASCII[first]) return this.endOfRun(IS_BEYOND_ASCII, at);
    if (!STARTS_LONG_OPERATOR[first]) return at + 1;
    return at + (LONG_OPERATOR.exec(this.bytes.toString('latin1', at, at + 3))?.[0].length ?? 1);
  }

  private numberEnd(): number {
    const end = this.endOfRun(IS_DECIMAL, this.at);
    if (this.byteAt(end) === DOT && IS_DIGIT[this.byteAt(end + 1)]) return this.endOfRun(IS_DIGIT, end + 1);
    return this.basedDigitsEnd(this.endOfRun(IS_SPACE, end)) ?? end;
  }

  /** The end of something like `'sh 1f`, if that stands at `at`. */
  private basedDigitsEnd(at: number): number | undefined {
    if (this.byteAt(at) !== APOSTROPHE) return undefined;
    const sign = this.byteAt(at + 1);
    const base = sign === code('s') || sign === code('S') ? at + 2 : at + 1;
    if (!IS_BASE[this.byteAt(base)]) return undefined;
    const digits = this.endOfRun(IS_SPACE, base + 1);
    const end = this.endOfRun(IS_BASED_DIGIT, digits);
    return end > digits ? end : undefined;
  }

  /** A string that is not closed ends with its line. */
  private stringEnd(quote: number): number {
    let at = this.endOfRun(IS_STRING, quote + 1);
    while (this.byteAt(at) === BACKSLASH && this.byteAt(at + 1) !== END) at = this.endOfRun(IS_STRING, at + 2);
    return this.byteAt(at) === QUOTE ? at + 1 : at;
  }

  /** `(* ... *)`, but not the `(*)` of an event list. */
  private skipAttribute(): boolean {
    if (this.byteAt(this.at + 1) !== STAR || this.byteAt(this.endOfRun(IS_SPACE, this.at + 2)) === CLOSE) return false;
    let at = this.at + 2;
    while (this.byteAt(at) !== STAR || this.byteAt(at + 1) !== CLOSE) {
      if (this.byteAt(at) === END) throw new ScanpackError('bad-input', 'this attribute is never closed', this.here());
      at = this.byteAt(at) === QUOTE ? this.stringEnd(at) : at + 1;
    }
    this.moveTo(at + 2);
    return true;
  }
}

/** Whether a directive, an attribute, a module or a primitive is the first thing after any comments. */
export function startsAsVerilog({ file, bytes }: SourceText): boolean {
  const lexer = new Lexer(TextWindow.over(file, bytes, 0));
  const first = lexer.peek();
  return first === BACKTICK || first === OPEN || /^(module|macromodule|primitive)$/.test(lexer.word());
}
