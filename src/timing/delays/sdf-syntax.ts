/** SDF's syntax (IEEE 1497): lists in parentheses, and the values in them. */
import { byteSet, END, Lexer } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import type { SourceText } from '../../text/source.js';
import { Tokens } from '../../text/tokens.js';

const IS_WORD = byteSet(/[^\0- ()"\\]/);
const [QUOTE, BACKSLASH] = Buffer.from('"\\');

class SdfLexer extends Lexer {
  override token(): string {
    if (this.peek() === QUOTE) return super.token();
    let end = this.endOfRun(IS_WORD, this.at);
    while (this.byteAt(end) === BACKSLASH && this.byteAt(end + 1) !== END) end = this.endOfRun(IS_WORD, end + 2);
    return this.takeUpTo(Math.max(end, this.at + 1));
  }
}

export interface List {
  offset: number;
  items: (string | List)[];
}

export const isList = (item: string | List | undefined): item is List => typeof item === 'object';
export const listsIn = ({ items }: List): List[] => items.filter(isList);
export const keywordOf = ({ items: [first] }: List): string => (typeof first === 'string' ? first.toUpperCase() : '');

/** What follows the keyword, without quotes. */
export function textIn({ items }: List): string {
  return items
    .slice(1)
    .filter((item) => !isList(item))
    .join('')
    .replace(/^"|"$/g, '');
}

function parseList(tokens: Tokens): List {
  const list: List = { offset: tokens.offset, items: [] };
  tokens.expect('(');
  while (!tokens.accept(')')) {
    if (tokens.text === '') throw tokens.source.error(list.offset, 'this `(` is never closed');
    list.items.push(tokens.text === '(' ? tokens.nested(() => parseList(tokens)) : tokens.take());
  }
  return list;
}

/** The entries of the header and then the cells, one at a time. */
export function* entriesOf(source: SourceText): Generator<List> {
  const tokens = new Tokens(source, SdfLexer);
  if (!tokens.accept('(') || tokens.text.toUpperCase() !== 'DELAYFILE') throw tokens.unexpected('`(DELAYFILE`');
  tokens.take();
  while (!tokens.accept(')')) yield parseList(tokens);
  if (tokens.text !== '') throw tokens.unexpected('the end of the file');
}

/** The numbers of `(1.5)` or `(1:2:3)`, any of which may be left out. Limits for pulses may follow in lists of their own. */
export function numbersIn(source: SourceText, value: string | List | undefined, owner: List): number[] {
  if (!isList(value)) throw source.error(owner.offset, `${keywordOf(owner)} lacks a value in parentheses`);
  if (isList(value.items[0])) return numbersIn(source, value.items[0], owner);
  const text = value.items.join(' ');
  const parts = text.split(':').map((part) => part.trim());
  const given = parts.filter((part) => part !== '');
  if ([1, 3].includes(parts.length) && given.every((part) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(part))) {
    return given.map(Number);
  }
  throw source.error(value.offset, `expected a number or min:typ:max, found ${quoted(text)}`);
}

/** A pin, by itself or as `(posedge CK)`, or in a check as `(COND ... pin)`. `levels` are those that its edge leads to. */
export function portIn(
  source: SourceText,
  port: string | List | undefined,
  owner: List,
): { name: string; levels: number[] } {
  if (typeof port === 'string') return { name: port, levels: [0, 1] };
  const keyword = port && keywordOf(port);
  if (port && keyword === 'COND' && port.items.length > 2) return portIn(source, port.items.at(-1), owner);
  const name = port?.items[1];
  if (typeof name !== 'string' || !/^(POSEDGE|NEGEDGE|01|10|[01]Z|Z[01])$/.test(keyword ?? '')) {
    throw source.error((port ?? owner).offset, `expected a pin in ${keywordOf(owner)}`);
  }
  return { name, levels: [/^(POSEDGE|01|0Z|Z1)$/.test(keyword ?? '') ? 1 : 0] };
}
