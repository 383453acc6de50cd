/** Tessent's ASCII patterns are statements that end in `;`, and sections from a `=` to an `end;`. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { decodeNarrowText } from '../../base/files/decode-text.js';
import { code, type Lexer } from '../../text/lexer.js';
import { checkLimit } from '../limits.js';

export interface TessentStatement {
  /** In lower case. */
  keyword: string;
  /** The bare words after the keyword, in lower case. */
  words: string[];
  /** The quoted strings, with their continued lines joined. They are valid until the next statement is read. */
  strings: Uint8Array[];
  opensSection: boolean;
  location: SourceLocation;
}

const SECTION_KEYWORDS = new Set(
  'setup chain_test scan_test cycle_test scan_cells clock write_control read_control scan_group scan_chain procedure apply'.split(
    ' ',
  ),
);
const [BACKSLASH, SPACE, LF] = Buffer.from('\\ \n');

function joinLines(text: Buffer): Uint8Array {
  if (!text.includes(LF)) return text;
  const joined = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] > SPACE && !(text[at] === BACKSLASH && text[at + 1] <= SPACE)) joined[length++] = text[at];
  }
  return joined.subarray(0, length);
}

export function readTessentStatement(lexer: Lexer): TessentStatement {
  const location = lexer.locate();
  const keyword = lexer.word().toLowerCase();
  if (keyword === '') throw lexer.unexpected('a statement');
  const statement: TessentStatement = { keyword, words: [], strings: [], opensSection: false, location };
  while (!lexer.take(';')) {
    if (lexer.take('=')) {
      statement.opensSection = SECTION_KEYWORDS.has(keyword);
      if (statement.opensSection) break;
    } else if (lexer.peek() === code('"')) {
      statement.strings.push(joinLines(lexer.quotedBytes()));
    } else if (!lexer.take(',')) {
      statement.words.push(lexer.token().toLowerCase());
    }
    checkLimit('definitions', statement.words.length + statement.strings.length, () => location);
  }
  return statement;
}

export function stringAt({ keyword, strings, location }: TessentStatement, index: number): Uint8Array {
  if (index >= strings.length)
    throw new ScanpackError('bad-input', `a quoted string is missing from this ${keyword}`, location);
  return strings[index];
}

/** A name, without the slash that stands for the top module. */
export function nameAt(statement: TessentStatement, index = 0): string {
  return decodeNarrowText(stringAt(statement, index)).replace(/^\//, '');
}

/** The time that ends an event, or NaN. A bare value, as in `force "/a" 1;`, is no time. */
export function timeOf({ keyword, words, strings }: TessentStatement): number {
  const values = keyword === 'pulse' || strings.length > 1 ? 0 : 1;
  return words.length > values ? Number(words[words.length - 1]) : Number.NaN;
}

export function numberAt({ keyword, words, location }: TessentStatement, index = 0): number {
  if (!/^\d+$/.test(words[index] ?? ''))
    throw new ScanpackError('bad-input', `a whole number is missing from this ${keyword}`, location);
  return Number(words[index]);
}
