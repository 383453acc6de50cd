/** A text as editors on other systems save it. */
import { gzipSync } from 'node:zlib';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

export const ENCODINGS = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16 without a mark': utf16,
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'big-endian UTF-16 without a mark': (text) => utf16(text).swap16(),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
};
export const FORMS = {
  ...ENCODINGS,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'bare CR': (text) => text.replaceAll('\n', '\r'),
  'no final newline': (text) => text.trimEnd(),
  gzip: gzipSync,
  'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
};
