/** The shape that all STIL definitions share: words, and then a semicolon or a block of more of the same. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { byteSet, code, END } from '../../text/lexer.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit } from '../limits.js';
import { type StilLexer, unquote } from './stil-lexer.js';

export interface Block {
  /** As written: names keep their quotes and indices. */
  words: string[];
  children: Block[];
  location: SourceLocation;
}

const STARTS_NAME = byteSet(/[\w$"']/);
const NO_CHILDREN: Block[] = [];

export function badStil(cause: string, location: SourceLocation): ScanpackError {
  return new ScanpackError('bad-input', cause, location);
}

/** The word after the keyword, without quotes; empty for a block without a name. */
export function nameOf(block: Block): string {
  return unquote(block.words[1] ?? '');
}

export function childrenNamed(block: Block, keyword: string): Block[] {
  return block.children.filter((child) => child.words[0] === keyword);
}

export function wholeNumber(word: string | undefined, what: string, location: SourceLocation): number {
  const digits = unquote(word ?? '').trim();
  if (!/^\d+$/.test(digits)) throw badStil(`${what} must be a whole number, not ${quoted(digits)}`, location);
  return Number(digits);
}

/** Counts what statements hold in memory, and how deeply. */
export class Tally {
  private items = 0;
  private words = 0;

  count(depth: number, location: SourceLocation): void {
    checkLimit('nesting', depth, () => location);
    checkLimit('definitions', ++this.items, () => location);
  }

  countWord(location: SourceLocation): void {
    checkLimit('words', ++this.words, () => location);
  }

  add({ items, words }: Tally, location: SourceLocation): void {
    this.items += items;
    this.words += words;
    checkLimit('definitions', this.items, () => location);
    checkLimit('words', this.words, () => location);
  }
}

/** Calls `readItem` up to the closing brace. It returns the name of a file to include there, if it met one. */
export function readUntilBrace(
  lexer: StilLexer,
  opening: SourceLocation,
  readItem: (lexer: StilLexer) => string | undefined,
  included = false,
): void {
  while (included ? lexer.peek() !== END : !lexer.take('}')) {
    if (lexer.peek() === END) throw badStil('this block is never closed', opening);
    if (lexer.take(';')) continue;
    const location = lexer.locate();
    const file = readItem(lexer);
    if (file !== undefined) readUntilBrace(lexer.host.includeWhole(file, lexer, location), opening, readItem, true);
  }
}

/** `words` are those of the block that have been read already. */
export function readBlock(lexer: StilLexer, words: string[], location: SourceLocation, tally: Tally, depth = 1): Block {
  tally.count(depth, location);
  while (!lexer.take('{')) {
    // A copy has none of the spare room that growing an array leaves.
    if (lexer.take(';')) return { words: words.slice(), children: NO_CHILDREN, location };
    const next = lexer.peek();
    if (next === code('}') || next === END) throw lexer.unexpected('";"');
    tally.countWord(location);
    words.push(STARTS_NAME[next] ? lexer.reference('a name') : lexer.token());
  }
  if (lexer.skipRawText()) return { words, children: NO_CHILDREN, location };
  const children: Block[] = [];
  readUntilBrace(lexer, location, (inner) => {
    const child = readBlock(inner, [], inner.locate(), tally, depth + 1);
    if (child.words[0] === 'Include') return nameOf(child);
    if (child.words[0] !== 'STIL') children.push(child);
    return undefined;
  });
  return { words: words.slice(), children: children.slice(), location };
}
