/** Reads memory-init files back, so that the file that goes to the memory compiler can itself be verified. */

import { ScanpackError } from '../../base/errors.js';
import { decodeText } from '../../base/files/decode-text.js';
import { counted, grouped } from '../../base/numbers.js';
import type { Segment } from '../../chip/memory.js';
import { readImageBytes } from './image-bytes.js';
import {
  checkMemoryInitOptions,
  MAX_MEMORY_BYTES,
  type MemoryInitKind,
  type MemoryInitOptions,
} from './memory-init.js';
import { SegmentCollector } from './segment-collector.js';

const RADICES: Record<number, { prefix: string; digits: RegExp }> = {
  2: { prefix: '0b', digits: /^[01]+$/ },
  8: { prefix: '0o', digits: /^[0-7]+$/ },
  10: { prefix: '', digits: /^\d+$/ },
  16: { prefix: '0x', digits: /^[0-9a-f]+$/i },
};
const MIF_RADICES: Record<string, number> = { BIN: 2, OCT: 8, DEC: 10, UNS: 10, HEX: 16 };

/** The words and punctuation of a file, in upper case, with one of look-ahead. */
class Tokens {
  /** Empty at the end of the file. */
  next = '';
  /** Where the token last taken stands. */
  line = 1;
  private nextLine = 1;
  private readonly matches: Iterator<RegExpMatchArray>;

  constructor(
    text: string,
    comment: RegExp,
    private readonly file: string,
  ) {
    this.matches = text.matchAll(new RegExp(`(\\r\\n?|\\n)|(${comment.source})|\\w+|\\.\\.|\\S`, 'g'));
    this.advance();
  }

  fail(message: string): never {
    throw new ScanpackError('bad-input', message, { file: this.file, line: this.line });
  }

  take(): string {
    const token = this.next;
    if (token === '') this.fail('the file is cut short');
    this.line = this.nextLine;
    this.advance();
    return token;
  }

  accept(token: string): boolean {
    return this.next === token && this.take() === token;
  }

  expect(...tokens: string[]): void {
    for (const token of tokens) {
      const found = this.take();
      if (found !== token) this.fail(`expected "${token}", found ${quoted(found)}`);
    }
  }

  number(radix: number): bigint {
    const token = this.take();
    const digits = token.replaceAll('_', '');
    if (!RADICES[radix].digits.test(digits)) this.fail(`expected a number in base ${radix}, found ${quoted(token)}`);
    return BigInt(RADICES[radix].prefix + digits);
  }

  private advance(): void {
    for (let match = this.matches.next(); !match.done; match = this.matches.next()) {
      const [token, lineEnd, comment] = match.value;
      if (lineEnd) this.nextLine++;
      else if (comment) this.nextLine += comment.split('\n').length - 1;
      else {
        this.next = token.toUpperCase();
        return;
      }
    }
    this.next = '';
  }
}

const quoted = (token: string): string => JSON.stringify(token.slice(0, 40));

type Store = (index: number, word: bigint) => void;

function readVmem(tokens: Tokens, store: Store): void {
  for (let index = 0; tokens.next !== ''; ) {
    if (tokens.accept('@')) index = Number(tokens.number(16));
    else store(index++, tokens.number(16));
  }
}

function readCoe(tokens: Tokens, store: Store): void {
  const skipComments = (): void => {
    while (tokens.accept(';'));
  };
  skipComments();
  tokens.expect('MEMORY_INITIALIZATION_RADIX', '=');
  const radix = Number(tokens.number(10));
  if (!RADICES[radix]) tokens.fail(`the radix is 2, 8, 10 or 16, not ${radix}`);
  skipComments();
  tokens.expect('MEMORY_INITIALIZATION_VECTOR', '=');
  for (let index = 0; !tokens.accept(';'); tokens.accept(',')) store(index++, tokens.number(radix));
  skipComments();
}

function readMif(tokens: Tokens, store: Store, wordBits: number): void {
  const radices: Record<string, number> = { ADDRESS_RADIX: 16, DATA_RADIX: 16 };
  let depth = 0;
  while (!tokens.accept('CONTENT')) {
    const key = tokens.take();
    if (!['DEPTH', 'WIDTH', ...Object.keys(radices)].includes(key)) tokens.fail(`MIF has no setting ${quoted(key)}`);
    tokens.expect('=');
    if (key === 'DEPTH') depth = Number(tokens.number(10));
    else if (key !== 'WIDTH') radices[key] = MIF_RADICES[tokens.take()] ?? tokens.fail('unknown radix');
    else if (Number(tokens.number(10)) !== wordBits) tokens.fail(`expected words of ${wordBits} bits`);
    tokens.expect(';');
  }
  tokens.expect('BEGIN');
  const address = (): number => Number(tokens.number(radices.ADDRESS_RADIX));
  while (!tokens.accept('END')) {
    const isRange = tokens.accept('[');
    const first = address();
    if (isRange) tokens.expect('..');
    let last = isRange ? address() : first;
    if (isRange) tokens.expect(']');
    tokens.expect(':');
    const words = [tokens.number(radices.DATA_RADIX)];
    while (!tokens.accept(';')) words.push(tokens.number(radices.DATA_RADIX));
    if (!isRange) last += words.length - 1;
    if (last < first) tokens.fail('the range ends before it starts');
    if (last >= depth) tokens.fail(`word ${grouped(last)} is past the DEPTH of ${grouped(depth)}`);
    // The last word goes first, so that a range that is too long is refused at once.
    store(last, words[(last - first) % words.length]);
    for (let index = first; index < last; index++) store(index, words[(index - first) % words.length]);
  }
  tokens.expect(';');
}

const DIALECTS = {
  vmem: { comment: /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/, read: readVmem },
  // A semicolon both ends a statement and starts a comment.
  coe: { comment: /(?<=;).+/, read: readCoe },
  mif: { comment: /--.*|%[^%]*%/, read: readMif },
};

/** Word 0 is at `address`. Fill is data like any other, since the file does not say where the image ends. */
export async function readMemoryInit(
  kind: MemoryInitKind,
  path: string,
  address: number,
  options: MemoryInitOptions,
): Promise<Segment[]> {
  checkMemoryInitOptions(options);
  const tokens = new Tokens(decodeText(await readImageBytes(path)), DIALECTS[kind].comment, path);
  const collector = new SegmentCollector(path);
  const bytes = Buffer.alloc(options.wordBits / 8);
  const depth = options.depth ?? Math.floor(MAX_MEMORY_BYTES / bytes.length);
  let stored = 0;
  const store: Store = (index, word) => {
    const digits = word.toString(16).padStart(2 * bytes.length, '0');
    if (digits.length > 2 * bytes.length) tokens.fail(`the word is wider than ${options.wordBits} bits`);
    if (index >= depth || ++stored > depth) tokens.fail(`the data does not fit a memory of ${counted(depth, 'word')}`);
    bytes.write(digits, 'hex');
    collector.add(
      address + index * bytes.length,
      options.byteOrder === 'little' ? bytes.reverse() : bytes,
      tokens.line,
    );
  };
  DIALECTS[kind].read(tokens, store, options.wordBits);
  if (tokens.next !== '') tokens.fail(`${quoted(tokens.take())} follows the end of the data`);
  return collector.finish();
}
