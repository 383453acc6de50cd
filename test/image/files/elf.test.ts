import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ScanpackError } from '../../../src/base/errors.js';
import { Random } from '../../../src/base/random.js';
import { BASE_CPUS, isArm } from '../../../src/chip/cpus.js';
import { readImage } from '../../../src/image/files/read-image.js';
import { writeElf } from '../../../src/image/files/write-elf.js';
import { CPU_FLAGS } from '../../../src/image/toolchain.js';
import { describeWith } from '../../support/needs.js';
import { imageAt, mutate, PLACES, plain, read, saved, tool } from './samples.js';

/** Four bytes that only the right instruction set decodes. */
const CODE = {
  'cortex-m0plus': { bytes: '48437047', text: /muls\s+r0, r1/ },
  'cortex-m3': { bytes: 'b0fbf1f0', text: /udiv\s+r0, r0, r1/ },
  rv32i: { bytes: '3305b500', text: /add\s+a0, ?a0, ?a1/ },
  rv32imc: { bytes: '3305b502', text: /mul\s+a0, ?a0, ?a1/ },
};

const program = (cpu) => ({
  cpu,
  entry: 0x8000,
  segments: [{ address: 0x8000, bytes: Buffer.from(`${CODE[cpu].bytes}78563412aabbcc`, 'hex') }],
  sections: [
    { name: '.text', kind: 'code', address: 0x8000, size: 8 },
    { name: '.payload', kind: 'constants', address: 0x8008, size: 3 },
    { name: '.stack', kind: 'reserved', address: 0x20000000, size: 32 },
    { name: '.work', kind: 'reserved', address: 0x20000020, size: 256 },
  ],
  symbols: [
    { name: isArm(cpu) ? '$t' : '$x', kind: 'label', address: 0x8000, size: 0 },
    { name: '$d', kind: 'label', address: 0x8004, size: 0 },
    { name: 'decode', kind: 'function', address: 0x8000, size: 8 },
    { name: 'payload', kind: 'object', address: 0x8008, size: 3 },
    { name: 'work_end', kind: 'label', address: 0x20000120, size: 0 },
  ],
});

describe('an ELF file', () => {
  it.each(BASE_CPUS)('reads back whole for %s', async (cpu) => {
    const { segments, sections, symbols, entry } = program(cpu);
    const found = await read(writeElf(program(cpu)));
    expect(found).toMatchObject({ type: 'elf', architecture: isArm(cpu) ? 'Arm' : 'RISC-V', sections, symbols, entry });
    expect(plain(found.segments)).toEqual(plain(segments));
  });

  it.each(PLACES)('reads back an image $title', async (place) => {
    expect(plain((await read(writeElf(imageAt(place)))).segments)).toEqual(plain(imageAt(place).segments));
  });

  it.each([
    [1, 0x65, 'magic number'],
    [4, 2, 'not a 32-bit ELF file'],
    [5, 2, 'not a little-endian ELF file'],
    [16, 1, 'link it first'],
    [18, 3, 'for machine 3'],
    [42, 33, 'entries of 33 bytes'],
    [35, 1, 'cut short'],
  ])('is refused when byte %i is %i: %s', async (offset, value, message) => {
    await expect(read(writeElf(program('rv32i')).fill(value, offset, offset + 1))).rejects.toThrow(message);
  });

  it('is read as ELF or refused clearly after any small damage', async () => {
    const random = new Random(3);
    const [path, original] = [saved(''), writeElf(program('cortex-m3'))];
    const outcomes = new Set();
    for (let trial = 0; trial < 500; trial++) {
      const mutant = mutate(original, random);
      if (mutant.length < 4) continue;
      writeFileSync(path, mutant);
      const found = await readImage(path, { binaryAddress: 0 }).catch((error) => error);
      outcomes.add(found instanceof ScanpackError ? found.code : (found.type ?? found));
    }
    expect(outcomes).toEqual(new Set(['elf', 'bad-input']));
  });
});

const GNU_TOOLS = ['arm-none-eabi-objdump', 'riscv64-unknown-elf-objdump'];

describeWith(['llvm-objdump', 'llvm-readelf', 'llvm-objcopy', ...GNU_TOOLS], 'other tools', () => {
  it.each(BASE_CPUS)('disassemble our ELF for %s unaided', (cpu) => {
    const path = saved(writeElf(program(cpu)));
    for (const objdump of ['llvm-objdump', `${CPU_FLAGS[cpu].gnuPrefix}objdump`]) {
      const listing = String(tool(objdump, '-d', path));
      expect(listing).toContain('00008000 <decode>:');
      expect(listing).toMatch(CODE[cpu].text);
      if (isArm(cpu)) expect(listing).toMatch(/\.word\s+0x12345678/);
    }
  });

  it.each(BASE_CPUS)('find nothing to warn of in our ELF for %s', (cpu) => {
    const path = saved(writeElf(program(cpu)));
    for (const readelf of ['llvm-readelf', `${CPU_FLAGS[cpu].gnuPrefix}readelf`]) {
      const { stdout, stderr } = spawnSync(readelf, ['--all', '--wide', path], { encoding: 'utf8' });
      expect(stderr).toBe('');
      expect(stdout).toMatch(/\.work +NOBITS +20000020 \w+ 000100/);
      expect(stdout).toMatch(new RegExp(`0000800${Number(isArm(cpu))} +8 FUNC +GLOBAL +DEFAULT +1 decode`));
    }
    expect(tool('llvm-objcopy', '-O', 'binary', path, '-')).toEqual(program(cpu).segments[0].bytes);
  });

  it('take Arm code for Thumb when the image has no mapping symbols', () => {
    const path = saved(writeElf({ ...program('cortex-m3'), symbols: [] }));
    expect(String(tool('arm-none-eabi-objdump', '-d', path))).toMatch(CODE['cortex-m3'].text);
  });

  it('may strip the section headers, and the program headers still load the image', async () => {
    const stripped = tool('llvm-objcopy', '--strip-sections', saved(writeElf(program('rv32imc'))), '-');
    expect(plain((await read(stripped)).segments)).toEqual(plain(program('rv32imc').segments));
  });
});

describeWith(['arm-none-eabi-gcc'], "a linker's ELF file", () => {
  it('loads .data at its address in ROM, and leaves out the headers in its first segment', async () => {
    const source = saved('.text\n.word 0x11111111\n.data\n.word 0x22222222\n.bss\n.space 8\n', 'image.s');
    const script = `SECTIONS {
      . = 0x8000 + SIZEOF_HEADERS;
      .text 0x8100 : { *(.text) }
      .data 0x20000000 : AT(0x8104) { *(.data) }
      .bss : { *(.bss) }
    }`;
    tool('arm-none-eabi-gcc', '-nostdlib', '-T', saved(script), source, '-o', `${source}.elf`);
    const found = await read(readFileSync(`${source}.elf`));
    expect(plain(found.segments)).toEqual([{ address: 0x8100, bytes: '1111111122222222' }]);
    expect(found.sections.slice(1)).toEqual([
      { name: '.data', kind: 'reserved', address: 0x20000000, size: 4 },
      { name: '.bss', kind: 'reserved', address: 0x20000004, size: 8 },
    ]);
  });
});
