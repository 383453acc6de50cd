import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/base/files/decode-text.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { ENCODINGS, FORMS } from '../support/saved-forms.js';
import { scratchFolder } from '../support/scratch.js';
import { read, refusal, SAMPLES, sample } from './reading.js';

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
