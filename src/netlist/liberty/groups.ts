/** Liberty's syntax: groups and their attributes. Groups that cannot change logic, such as timing, are kept only on request. */
import { byteSet, code, END, Lexer } from '../../text/lexer.js';
import type { SourceText } from '../../text/source.js';
import { Tokens } from '../../text/tokens.js';
import { type Logic, parseLogic } from '../logic.js';

const IS_WORD = byteSet(/[^\0- (){}:;,"]/);
const IS_STRING = byteSet(/[^"]/);
const [QUOTE, BACKSLASH] = Buffer.from('"\\');

class LibertyLexer extends Lexer {
  override token(): string {
    if (this.peek() !== QUOTE) return this.runOrCharacter(IS_WORD);
    let close = this.endOfRun(IS_STRING, this.at + 1);
    while (this.isEscapedQuote(close)) close = this.endOfRun(IS_STRING, close + 1);
    return this.byteAt(close) === END ? super.token() : this.takeUpTo(close + 1);
  }

  /** A backslash at its end continues a line. */
  protected override skipComment(first: number): boolean {
    if (first !== BACKSLASH) return super.skipComment(first);
    const next = this.byteAt(this.at + 1);
    if (next !== code('\n') && next !== code('\r')) return false;
    this.at++;
    return true;
  }

  /** One that ends the line's statement closes its string, as in `"C:\cells\";`. */
  private isEscapedQuote(at: number): boolean {
    if (this.byteAt(at) !== QUOTE || this.byteAt(at - 1) !== BACKSLASH) return false;
    return !/^ *; *[\r\n]/.test(this.bytes.toString('latin1', at + 1, at + 9));
  }
}

const KEPT_GROUPS = new Set(
  'library type cell pin pg_pin bus bundle ff ff_bank latch latch_bank statetable test_cell'.split(' '),
);
const LOGIC_ATTRIBUTE = /\s(\w*function|three_state|driver_type|direction|clear\w*|preset|clocked_on\w*)\s*:/;

/** Text without its quotes, and where it is. */
export interface Value {
  text: string;
  offset: number;
  end: number;
}

export interface Group {
  source: SourceText;
  kind: string;
  names: string[];
  offset: number;
  /** Each attribute's values: several if it is a list, or is given again. */
  attributes: Map<string, Value[]>;
  groups: Group[];
}

function takeValue(tokens: Tokens): Value {
  if (/^[(){}:;,"]?$/.test(tokens.text)) throw tokens.unexpected('a name or a value');
  const { offset, end } = tokens;
  const text = tokens.take();
  return text[0] === '"' ? { text: text.slice(1, -1), offset: offset + 1, end: end - 1 } : { text, offset, end };
}

/** A value without quotes may be an expression, which runs to the semicolon or the end of the line. */
function takeAttributeValue(tokens: Tokens): Value {
  if (tokens.text[0] === '"' || /^[;}]?$/.test(tokens.text)) return takeValue(tokens);
  const { offset, source } = tokens;
  const lineEnd = source.bytes.indexOf(code('\n'), offset);
  let end = offset;
  while (!/^[;}]?$/.test(tokens.text) && (lineEnd < 0 || tokens.offset < lineEnd)) {
    end = tokens.end;
    tokens.take();
  }
  const text = source.textBetween(offset, end);
  const swallowed = LOGIC_ATTRIBUTE.exec(text);
  if (swallowed) throw source.error(offset + swallowed.index, `expected \`;\` before ${swallowed[1]}`);
  return { text, offset, end };
}

export function addAttribute(group: Group, attribute: string, values: Value[]): void {
  const known = group.attributes.get(attribute) ?? [];
  for (const value of values) known.push(value);
  group.attributes.set(attribute, known);
}

function parseStatement(tokens: Tokens, parent: Group | undefined, kept: ReadonlySet<string>): void {
  const { text: kind, offset } = takeValue(tokens);
  const values: Value[] = [];
  const isSimple = tokens.accept(':');
  if (isSimple) {
    values.push(takeAttributeValue(tokens));
  } else {
    tokens.expect('(');
    while (!tokens.accept(')')) {
      if (!tokens.accept(',') && !tokens.accept(':')) values.push(takeValue(tokens));
    }
  }
  if (!isSimple && tokens.accept('{')) {
    let group: Group | undefined;
    if (parent && kept.has(kind)) {
      const names = values.map(({ text }) => text);
      group = { source: tokens.source, kind, names, offset, attributes: new Map(), groups: [] };
      parent.groups.push(group);
    }
    while (!tokens.accept('}')) tokens.nested(() => parseStatement(tokens, group, kept));
  } else if (parent) {
    addAttribute(parent, kind, values);
  }
  while (tokens.accept(';'));
}

/** The file's `library` groups. */
export function parseLibraries(source: SourceText, furtherGroups: string[] = []): Group[] {
  const kept = new Set([...KEPT_GROUPS, ...furtherGroups]);
  const tokens = new Tokens(source, LibertyLexer);
  if (tokens.text !== 'library') throw tokens.unexpected('a Liberty `library` group or a Verilog module');
  const file: Group = { source, kind: 'file', names: [], offset: 0, attributes: new Map(), groups: [] };
  while (tokens.offset < source.bytes.length) parseStatement(tokens, file, kept);
  return groupsOf(file, 'library');
}

export function groupsOf(parent: Group, ...kinds: string[]): Group[] {
  return parent.groups.filter(({ kind }) => kinds.includes(kind));
}

/** Of an attribute that can have one value only. */
export function soleValue({ source, attributes }: Group, attribute: string): Value | undefined {
  const [first, ...others] = attributes.get(attribute) ?? [];
  const rival = others.find(({ text }) => text.trim() !== first.text.trim());
  if (!rival) return first;
  throw source.error(
    rival.offset,
    `${attribute} already has another value on line ${source.locate(first.offset).line}`,
  );
}

export function textOf(group: Group, attribute: string): string | undefined {
  return soleValue(group, attribute)?.text.trim();
}

/** The text of an attribute that must be one of `choices`. */
export function choiceOf(group: Group, attribute: string, choices: string[]): string | undefined {
  const text = textOf(group, attribute);
  if (text === undefined || choices.includes(text)) return text;
  throw group.source.error(soleValue(group, attribute)?.offset, `${attribute} must be one of ${choices.join(', ')}`);
}

export function logicOf(group: Group, attribute: string): Logic | undefined {
  const value = soleValue(group, attribute);
  return value && parseLogic(group.source, value.offset, value.end);
}
