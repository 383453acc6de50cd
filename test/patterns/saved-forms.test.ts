import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/base/files/decode-text.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { scratchFolder } from '../support/scratch.js';
import { read, refusal, SAMPLES, sample } from './reading.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

const ENCODINGS = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16 without a mark': utf16,
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'big-endian UTF-16 without a mark': (text) => utf16(text).swap16(),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
};
const FORMS = {
  ...ENCODINGS,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'bare CR': (text) => text.replaceAll('\n', '\r'),
  'no final newline': (text) => text.trimEnd(),
  gzip: gzipSync,
  'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
};
const COMMENT_MARKS = { cubes: '#', atalanta: '*' };

describe('files as people save them', () => {
  it.each(Object.keys(SAMPLES))('gives the same %s patterns in every encoding and with any line end', async (name) => {
    const text = `${COMMENT_MARKS[name] ?? '//'} Zoë, 25 °C\n${sample(name)}`;
    const clean = await read(sample(name));
    for (const [form, save] of Object.entries(FORMS)) expect(await read(save(text)), form).toEqual(clean);
  });

  it.each(Object.keys(ENCODINGS))('decodes a small file saved with %s', (encoding) => {
    const text = 'cpu: rv32i # Zoë, 25 °C\n';
    expect(decodeText(ENCODINGS[encoding](text))).toBe(text);
  });

  it('names a file that is missing, or is a folder', async () => {
    const folder = scratchFolder();
    expect(await refusal(readPatterns(`${folder}/absent`))).toMatch(/^file-error +cannot read: no such file/);
    expect(await refusal(readPatterns(folder))).toMatch(/^file-error +cannot read/);
  });
});
