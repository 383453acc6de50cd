import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/base/random.js';
import { DEFAULT_MEMORY_INIT, writeMemoryInit } from '../../../src/image/files/memory-init.js';
import { readMemoryInit } from '../../../src/image/files/read-memory-init.js';
import { describeWith } from '../../support/needs.js';
import { mutate, plain, randomBytes, saved, textOf, tool } from './samples.js';

const KINDS = ['vmem', 'coe', 'mif'];
const segment = { address: 0x08000000, bytes: Uint8Array.of(1, 2, 3, 4, 5) };
const write = (kind, options, from = segment) =>
  textOf(writeMemoryInit(kind, from, { ...DEFAULT_MEMORY_INIT, ...options }));
const read = async (kind, text, options) =>
  plain(await readMemoryInit(kind, saved(text), 0x100, { ...DEFAULT_MEMORY_INIT, ...options }));
const afterComment = (text) => text.split('\n').slice(1).join(' ').trim();

describe('writing a memory-init file', () => {
  it.each([
    [{}, '@00000000 04030201 FFFFFF05'],
    [{ byteOrder: 'big' }, '@00000000 01020304 05FFFFFF'],
    [{ wordBits: 16, depth: 4, fill: 0 }, '@00000000 0201 0403 0005 0000'],
    [{ wordBits: 8 }, '@00000000 01 02 03 04 05'],
    [{ wordBits: 64, fill: 0xa5 }, '@00000000 A5A5A50504030201'],
  ])('with %j counts words from the start of ROM', (options, words) => {
    expect(afterComment(write('vmem', options))).toBe(words);
  });

  it('lays out COE and MIF as their tools expect', () => {
    expect(afterComment(write('coe'))).toBe(
      'memory_initialization_radix=16; memory_initialization_vector= 04030201, FFFFFF05;',
    );
    expect(afterComment(write('mif'))).toBe(
      'DEPTH = 2; WIDTH = 32; ADDRESS_RADIX = HEX; DATA_RADIX = HEX; CONTENT BEGIN 0 : 04030201; 1 : FFFFFF05; END;',
    );
  });

  it.each([
    [{ depth: 1 }, 'region-overflow', 'by 1 byte'],
    [{ depth: 0 }, 'usage', 'depth'],
    [{ depth: 2 ** 32 }, 'usage', 'depth'],
    [{ wordBits: 12 }, 'usage', 'multiple of 8'],
    [{ wordBits: 0 }, 'usage', 'multiple of 8'],
    [{ fill: 256 }, 'usage', 'fill'],
    [{ byteOrder: 'middle' }, 'usage', 'byte order'],
  ])('refuses %j before any output', (options, code, message) => {
    expect(() => writeMemoryInit('vmem', segment, { ...DEFAULT_MEMORY_INIT, ...options })).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(message) }),
    );
  });
});

describe('reading a memory-init file', () => {
  it.each(KINDS)('gives back what a %s file was written from, with its fill', async (kind) => {
    for (const wordBits of [8, 24, 32, 1024]) {
      for (const byteOrder of ['little', 'big']) {
        const options = { wordBits, byteOrder, depth: 6, fill: 0x5a };
        const bytes = '0102030405'.padEnd((6 * wordBits) / 4, '5a');
        expect(await read(kind, write(kind, options), options)).toEqual([{ address: 0x100, bytes }]);
      }
    }
  });

  it.each([
    ['vmem', '/* two\nlines */ @2 0_3 // three\r\n@0 1 2 @3 3'],
    ['coe', '; note\nMEMORY_INITIALIZATION_RADIX = 2; binary\nmemory_initialization_vector = 1 10,\n11, 11 ;\n'],
    ['mif', '% a %width=8;depth=4;address_radix=uns;data_radix=bin;content begin [2..3]:11; 0:1 10; -- b\nend;'],
  ])('takes the other spellings of %s', async (kind, text) => {
    expect(await read(kind, text, { wordBits: 8 })).toEqual([{ address: 0x100, bytes: '01020303' }]);
  });

  it.each([
    ['vmem', '00\n/*\n*/ 0000xxxx', 'expected a number in base 16', 3],
    ['vmem', '0\n123456789', 'wider than 32 bits', 2],
    ['vmem', '0 1\n@1 2', 'loaded twice', 2],
    ['vmem', '@ffffffffffffffff 0', 'does not fit', 1],
    ['coe', 'memory_initialization_radix=16;\nmemory_initialization_vector=\n00,', 'cut short', 3],
    ['coe', 'memory_initialization_radix=7;', 'not 7', 1],
    ['mif', 'DEPTH = 2;\nWIDTH = 16;', 'words of 32 bits', 2],
    ['mif', 'DEPTH = 2; CONTENT BEGIN\n2 : 0; END;', 'past the DEPTH', 2],
    ['mif', 'DEPTH = 99999999999; CONTENT BEGIN\n[0..FFFFFFFF] : 0; END;', 'does not fit', 2],
    ['mif', 'DEPTH = 2; CONTENT BEGIN 0 : 0; END;\n1 : 0;', 'follows the end', 2],
  ])('refuses the %s file %j', async (kind, text, message, line) => {
    await expect(read(kind, text)).rejects.toMatchObject({
      code: 'bad-input',
      message: expect.stringContaining(message),
      location: { line },
    });
  });

  it.each(KINDS)('reads a damaged %s file or refuses it clearly', async (kind) => {
    const random = new Random(5);
    const path = saved('');
    const outcomes = new Set();
    for (let trial = 0; trial < 200; trial++) {
      writeFileSync(path, mutate(write(kind), random));
      const found = await readMemoryInit(kind, path, 0, DEFAULT_MEMORY_INIT).catch((error) => error);
      outcomes.add(Array.isArray(found) ? 'read' : (found.code ?? found));
    }
    expect(outcomes).toEqual(new Set(['read', 'bad-input']));
  });
});

describeWith(['srec_cat'], 'srec_cat', () => {
  const bytes = randomBytes(0x10010);

  // It puts the first byte at the top of a $readmemh or COE word, and at the bottom of a MIF word that it reads.
  it.each([
    ['vmem', 'big'],
    ['mif', 'little'],
  ])('reads our %s file', (kind, byteOrder) => {
    const path = saved(write(kind, { byteOrder }, { address: 0, bytes }));
    expect(tool('srec_cat', path, `-${kind}`, '-o', '-', '-binary').equals(bytes)).toBe(true);
  });

  // Version 1.64 cannot write more than 32 bytes as COE.
  it.each([
    ['vmem', 32, bytes],
    ['coe', 4, bytes.subarray(0, 32)],
    ['mif', 4, bytes],
  ])('writes a %s file that we read', async (kind, width, bytes) => {
    const text = tool('srec_cat', saved(bytes), '-binary', '-o', '-', `-${kind}`, width);
    expect(await read(kind, text, { byteOrder: 'big' })).toEqual(plain([{ address: 0x100, bytes }]));
  });
});

describeWith(['iverilog'], "Verilog's $readmemh", () => {
  it('loads each word at its index', () => {
    const bench = saved(
      `module bench;
        reg [31:0] rom [0:2];
        initial begin
          $readmemh("${saved(write('vmem', { depth: 3 }))}", rom);
          $display("%h %h %h", rom[0], rom[1], rom[2]);
        end
      endmodule`,
    );
    tool('iverilog', '-o', `${bench}.vvp`, bench);
    expect(String(tool('vvp', `${bench}.vvp`))).toBe('04030201 ffffff05 ffffffff\n');
  });
});
