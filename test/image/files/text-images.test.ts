import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ScanpackError } from '../../../src/base/errors.js';
import { Random } from '../../../src/base/random.js';
import { writeIntelHex } from '../../../src/image/files/intel-hex.js';
import { readImage } from '../../../src/image/files/read-image.js';
import { writeSRecord } from '../../../src/image/files/s-record.js';
import { writeElf } from '../../../src/image/files/write-elf.js';
import { describeWith } from '../../support/needs.js';
import { imageAt, mutate, PLACES, plain, randomBytes, read, saved, textOf, tool } from './samples.js';

const TYPES = [
  { type: 'hex', write: writeIntelHex, srecCat: '-intel' },
  { type: 'srec', write: writeSRecord, srecCat: '-motorola' },
];

describe.each(TYPES)('a $type file', ({ type, write, srecCat }) => {
  const sample = imageAt({ address: 0xffe0, size: 70 });
  const text = textOf(write(sample));

  it.each(PLACES)('reads back an image $title', async (place) => {
    const image = imageAt(place);
    const found = await read(textOf(write(image)));
    expect(found).toMatchObject({ type, entry: place.address + 1 });
    expect(plain(found.segments)).toEqual(plain(image.segments));
  });

  it.each([
    ['with Windows line ends', text.replaceAll('\n', '\r\n')],
    ['with carriage returns alone', text.replaceAll('\n', '\r')],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in lower case', text.toLowerCase()],
    ['with blank lines and spaces', `\n ${text.replaceAll('\n', ' \n\n\t')}`],
    ['without its last line end', text.trimEnd()],
    ['with a DOS end-of-file mark', `${text}\x1a`],
  ])('reads the same %s', async (_, variant) => {
    expect(plain((await read(variant)).segments)).toEqual(plain(sample.segments));
  });

  it('is refused or read rightly after any small damage, and never taken for a binary', async () => {
    const random = new Random(7);
    const path = saved('');
    let refused = 0;
    for (let trial = 0; trial < 500; trial++) {
      const mutant = mutate(text, random);
      // No checksum covers an S-record's type, so this is a valid file with other contents.
      if (/^S[12]/m.test(mutant)) continue;
      writeFileSync(path, mutant);
      const found = await readImage(path, { binaryAddress: 0 }).catch((error) => error);
      if (found instanceof ScanpackError) refused++;
      else expect([found.type, plain(found.segments)]).toEqual([type, plain(sample.segments)]);
    }
    expect(refused).toBeGreaterThan(450);
  });

  describeWith(['srec_cat'], 'and srec_cat', () => {
    it.each(PLACES)('agree both ways on an image $title', async (place) => {
      const image = imageAt(place);
      const { address, bytes } = image.segments[0];
      const ours = saved(textOf(write(image)));
      expect(tool('srec_cat', ours, srecCat, '-offset', -address, '-o', '-', '-binary').equals(bytes)).toBe(true);
      const theirs = tool('srec_cat', saved(bytes), '-binary', '-offset', address, '-o', '-', srecCat);
      expect(plain((await read(theirs)).segments)).toEqual(plain(image.segments));
    });
  });
});

describeWith(['llvm-objcopy', 'arm-none-eabi-objcopy'], 'objcopy', () => {
  it.each(PLACES)('writes files that read back as the image $title', async (place) => {
    const image = imageAt(place);
    const elf = saved(writeElf(image));
    for (const [objcopy, type] of [
      ['llvm-objcopy', 'ihex'],
      ['arm-none-eabi-objcopy', 'ihex'],
      ['arm-none-eabi-objcopy', 'srec'],
    ]) {
      tool(objcopy, '-O', type, elf, `${elf}.out`);
      expect(plain((await read(readFileSync(`${elf}.out`))).segments)).toEqual(plain(image.segments));
    }
  });

  it.each(PLACES)('reads our Intel HEX of an image $title', (place) => {
    const image = imageAt(place);
    const hex = saved(textOf(writeIntelHex(image)));
    expect(tool('llvm-objcopy', '-I', 'ihex', '-O', 'binary', hex, '-').equals(image.segments[0].bytes)).toBe(true);
  });
});

describe('reading records', () => {
  const END = ':00000001FF';
  const lines = (...records) => `${records.join('\n')}\n`;

  it('wraps an offset within an Intel HEX segment, and carries it into a linear address', async () => {
    const data = ':02FFFF00AABB9B';
    expect(plain((await read(lines(':020000021000EC', data, END))).segments)).toEqual([
      { address: 0x10000, bytes: 'bb' },
      { address: 0x1ffff, bytes: 'aa' },
    ]);
    expect(plain((await read(lines(':020000040001F9', data, END))).segments)).toEqual([
      { address: 0x1ffff, bytes: 'aabb' },
    ]);
  });

  it('joins records that come in any order', async () => {
    const found = await read(lines(':01000100BB43', ':01000000AA55', END));
    expect(plain(found.segments)).toEqual([{ address: 0, bytes: 'aabb' }]);
  });

  it.each([
    [[':01000000AA56', END], "the checksum is 56, but the record's bytes give 55", 1, 12],
    [[':01000000AA55', ':01000100BG43', END], '"G" is not a hexadecimal digit', 2, 11],
    [[':01000000AA55', ':0100'], 'the record is cut short', 2, 6],
    [[':01000000AA5500', END], 'longer than its length says', 1, 14],
    [[':01000000AA55', ':01000100BB43'], 'no end-of-file record', 2],
    [[':01000000AA55', ':01000000BB44', END], 'address 0x00000000 is loaded twice', 2],
    [[':01000000AA55', END, ':01000100BB43'], 'follows the end-of-file record', 3, 1],
    [[';01000000AA55', END], 'an Intel HEX record starts with ":"', 1, 1],
    [[':00000006FA', END], 'no record type 6', 1, 1],
    [[':0100000400FB', END], 'holds 2 bytes, not 1', 1, 1],
    [[':02000004FFFFFC', ':02FFFF00AABB9B', END], 'past the top', 2],
    [[END], 'holds no data'],
    [['S1040000AA51', 'S5030002FA', 'S9030000FC'], 'says 2 data records, but 1 came', 2, 1],
    [['S1040000AA51'], 'no termination record', 1],
    [['S1040000AA51', 'S9030000FC', 'S1040001BB3F'], 'follows the termination record', 3, 1],
    [['S1040000AA51', 'S0040001BB3F', 'S9030000FC'], "cannot hold the image's data", 2, 1],
    [['S4040000AA51'], 'no record type S4', 1, 1],
    [['S3030000FC'], 'too short for the address', 1, 1],
  ])('refuses %j: %s', async (records, message, line, column) => {
    const error = await read(lines(...records)).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'bad-input', message: expect.stringContaining(message) });
    expect([error.location.line, error.location.column]).toEqual([line, column]);
  });

  it('counts more than 65,535 S-records in an S6 record', async () => {
    const text = textOf(
      writeSRecord({ ...imageAt(PLACES[0]), segments: [{ address: 0, bytes: new Uint8Array(2 ** 21) }] }),
    );
    expect(text.split('\n').at(-3)).toBe('S604010000FA');
    expect((await read(text)).segments[0].bytes.length).toBe(2 ** 21);
  });
});

describe('telling file types apart', () => {
  it.each([
    ['random bytes', randomBytes(500)],
    ['a colon', Buffer.concat([Buffer.from(':'), randomBytes(40)])],
    ['a little code and cubes as text', Buffer.concat([randomBytes(24), Buffer.from('01X10110\n'.repeat(500))])],
  ])('loads a binary that starts with %s at the given address', async (_, bytes) => {
    const found = await read(bytes);
    expect([found.type, plain(found.segments)]).toEqual(['binary', plain([{ address: 0x100, bytes }])]);
  });

  it.each([
    ['', 'the file is empty'],
    ['01X10\n11X00\n', 'this is text'],
    [':10', 'cut short'],
  ])('refuses %j', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('names a file that cannot be read', async () => {
    const file = `${saved('')}.missing`;
    await expect(readImage(file, { binaryAddress: 0 })).rejects.toMatchObject({
      code: 'file-error',
      location: { file },
    });
  });
});
