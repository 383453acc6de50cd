/** The limits on any text that is read. docs/patterns.md lists them. */
import { ScanpackError, type SourceLocation } from '../base/errors.js';
import { grouped } from '../base/numbers.js';

export interface Limit {
  most: number;
  /** What is counted. */
  of: string;
}

export const TEXT_LIMITS = {
  textBytes: { most: 2 ** 33, of: 'bytes of text' },
  lines: { most: 2 ** 26, of: 'lines' },
  statementBytes: { most: 2 ** 27, of: 'bytes in one line, statement or block of definitions' },
} as const;

export function checkCount({ most, of }: Limit, count: number, locate: () => SourceLocation): void {
  if (count > most) throw new ScanpackError('limit-exceeded', `more than ${grouped(most)} ${of}`, locate());
}

const FREELY_UNZIPPED_BYTES = 2 ** 25;
const MAX_UNZIP_RATIO = 500;

export function checkUnzipped(textBytes: number, zippedBytes: number, file: string): void {
  if (textBytes <= Math.max(FREELY_UNZIPPED_BYTES, MAX_UNZIP_RATIO * zippedBytes)) return;
  const cause = `the gzip data expands to more than 32 MiB, and more than ${MAX_UNZIP_RATIO} times its size`;
  throw new ScanpackError('limit-exceeded', `${cause}\n  if that is right, unzip it first`, { file });
}
