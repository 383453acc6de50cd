/** What Intel HEX and S-record files share: a record a line, as a mark, hexadecimal bytes and a checksum. */

import { ScanpackError } from '../../base/errors.js';
import type { Segment } from '../../chip/memory.js';

const RECORD_BYTES = 32;
const CHUNK_CHARACTERS = 1 << 16;

export interface RecordSyntax {
  name: string;
  /** Matches what comes before a record's bytes. */
  mark: RegExp;
  markName: string;
  /** The bytes of a record that its first byte, the length, does not count. */
  uncounted: number;
  /** What a record's bytes add up to, modulo 256. */
  sum: number;
}

export interface HexRecord {
  mark: string;
  /** Without the length and the checksum. */
  body: Buffer;
  line: number;
  fail(message: string): never;
}

const hexByte = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, '0');

function checksumOf(bytes: Uint8Array, syntax: RecordSyntax): number {
  let sum = 0;
  for (let i = 0; i < bytes.length - 1; i++) sum += bytes[i];
  return (syntax.sum - sum) & 0xff;
}

export function bigEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, i) => (value >>> (8 * (size - 1 - i))) & 0xff);
}

export function formatRecord(syntax: RecordSyntax, mark: string, head: number[], data: ArrayLike<number>): string {
  const bytes = Buffer.allocUnsafe(head.length + data.length + 2);
  bytes[0] = bytes.length - syntax.uncounted;
  bytes.set(head, 1);
  bytes.set(data, 1 + head.length);
  bytes[bytes.length - 1] = checksumOf(bytes, syntax);
  return `${mark}${bytes.toString('hex').toUpperCase()}\n`;
}

/** Pieces end at multiples of their size, so none crosses a 64 KiB boundary. */
export function* recordSizedPieces(segments: Segment[]): Generator<Segment> {
  for (const { address, bytes } of segments) {
    for (let start = 0; start < bytes.length; ) {
      const end = start + RECORD_BYTES - ((address + start) % RECORD_BYTES);
      yield { address: address + start, bytes: bytes.subarray(start, end) };
      start = end;
    }
  }
}

/** Streams are slow when they are fed a line at a time. The result can be iterated more than once. */
export function inChunks(lines: () => Iterable<string>): Iterable<string> {
  return {
    *[Symbol.iterator]() {
      let chunk = '';
      for (const line of lines()) {
        chunk += line;
        if (chunk.length < CHUNK_CHARACTERS) continue;
        yield chunk;
        chunk = '';
      }
      yield chunk;
    },
  };
}

function parseRecord(text: string, syntax: RecordSyntax, file: string, line: number): HexRecord {
  const indent = text.length - text.trimStart().length;
  const failAt = (offset: number, message: string): never => {
    throw new ScanpackError('bad-input', message, { file, line, column: indent + offset + 1 });
  };
  const record = text.trim();
  const mark = syntax.mark.exec(record)?.[0] ?? failAt(0, `${syntax.name} starts with ${syntax.markName}`);
  const digits = record.slice(mark.length);
  const stray = digits.search(/[^0-9a-f]/i);
  if (stray >= 0) failAt(mark.length + stray, `${JSON.stringify(digits[stray])} is not a hexadecimal digit`);
  const bytes = Buffer.from(digits, 'hex');
  const wanted = 2 * ((bytes[0] ?? 0) + syntax.uncounted);
  if (digits.length < Math.max(wanted, 4)) failAt(record.length, 'the record is cut short');
  if (digits.length > wanted) failAt(mark.length + wanted, 'the record is longer than its length says');
  const [stated, checksum] = [bytes[bytes.length - 1], checksumOf(bytes, syntax)];
  if (stated !== checksum) {
    failAt(record.length - 2, `the checksum is ${hexByte(stated)}, but the record's bytes give ${hexByte(checksum)}`);
  }
  return { mark, body: bytes.subarray(1, -1), line, fail: (message) => failAt(0, message) };
}

/** A record whose first character is damaged must not pass for a comment. */
const isComment = (line: string): boolean => /^(;|#|\/\/)/.test(line) && !/^.[0-9a-f]{8}/i.test(line);

/** Only blank lines and comments are skipped: any other line could be a damaged record. */
export function* readRecords(text: string, syntax: RecordSyntax, file: string): Generator<HexRecord> {
  const dosEndOfFile = '\x1a';
  let line = 0;
  for (const [, content] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    const trimmed = content.trim();
    if (trimmed !== '' && trimmed !== dosEndOfFile && !isComment(trimmed))
      yield parseRecord(content, syntax, file, line);
  }
}
