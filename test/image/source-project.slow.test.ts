import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BASE_CPUS, CPU_NAMES, isArm, startAddress } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { readImage } from '../../src/image/files/read-image.js';
import { CPU_FLAGS, routineSources } from '../../src/image/toolchain.js';
import { build, verify } from '../../src/index.js';
import { randomCubeStrings, randomCubes } from '../support/cubes.js';
import { patternsOf } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { OPTIONAL_PARTS } from '../support/optional-parts.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

const patterns = patternsOf(randomCubes({ vectors: 14, cells: 130, density: 0.25, likeness: 0.8 }));
const TOOLS = ['make', 'clang', 'ld.lld', 'arm-none-eabi-gcc', 'riscv64-unknown-elf-gcc'];

function runCleanly(command, args, cwd) {
  const { status, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect({ status, stderr }, `${command} ${args.join(' ')}`).toEqual({ status: 0, stderr: '' });
}

async function makeAndVerify(folder, ...variables) {
  runCleanly('make', variables, join(folder, 'source'));
  return verify(folder, { image: join(folder, 'source/selftest.elf') });
}

/** The machine code of each function of an image at address 0. */
async function functionsOf(file) {
  const { segments, symbols } = await readImage(file, { binaryAddress: 0 });
  const rom = Buffer.concat(segments.map(({ bytes }) => bytes));
  const functions = symbols.filter(({ kind }) => kind === 'function');
  return Object.fromEntries(
    functions.map(({ name, address, size }) => [name, rom.toString('hex', address, address + size)]),
  );
}

async function built(format, soc, params = {}) {
  const folder = join(scratchFolder(), 'out');
  await build(patterns, folder, { format, soc, params, effort: 'quick' });
  return folder;
}

describeWith(TOOLS, 'the source project', () => {
  const cases = FORMATS.flatMap(({ name }) => (name === 'block' ? CPU_NAMES : BASE_CPUS).map((cpu) => [name, cpu]));

  it.each(cases)('of %s for %s builds without warnings under both toolchains, and passes', async (format, cpu) => {
    const folder = await built(format, { cpu });
    const decoders = routineSources(format, { cpu, streamed: false }).assembly ? ['asm', 'c'] : ['c'];
    for (const toolchain of ['clang', 'gnu']) {
      for (const decoder of decoders) await makeAndVerify(folder, `TOOLCHAIN=${toolchain}`, `DECODER=${decoder}`);
    }
  });

  it.each(Object.entries(OPTIONAL_PARTS))(
    'of %s has the optional part just when the image has',
    async (format, asking) => {
      for (const params of [{}, asking]) {
        const folder = await built(format, { port: { twoWay: true } }, params);
        await makeAndVerify(folder);
        const [made, linked] = ['source/selftest.elf', 'selftest.elf'].map((name) => functionsOf(join(folder, name)));
        expect(await made).toEqual(await linked);
      }
    },
  );

  it.each(CPU_NAMES)('of an assembly decoder gives the very bytes of the prebuilt image on %s', async (cpu) => {
    for (const [format, handshake] of [
      ['block', 'stall'],
      ['xor', 'poll'],
      ['linear', 'stall'],
    ]) {
      const folder = await built(format, {
        cpu,
        port: { handshake },
        rom: { origin: cpu === 'ibex' ? 0x0800ff00 : 0x0800fff0 },
      });
      await makeAndVerify(folder);
      const { segments } = await readImage(join(folder, 'source/selftest.elf'), { binaryAddress: 0 });
      expect(Buffer.concat(segments.map(({ bytes }) => bytes))).toEqual(readFileSync(join(folder, 'selftest.bin')));
    }
  });

  it.each(BASE_CPUS)('keeps the C of the founding formats within 344 bytes on %s', async (cpu) => {
    for (const format of ['raw', 'block', 'xor']) {
      const { size } = await makeAndVerify(await built(format, { cpu }), 'DECODER=c');
      expect(size.codeBytes, format).toBeLessThanOrEqual(344);
    }
  });

  it.each(CPU_NAMES)('of a polled, streamed image passes on %s', async (cpu) => {
    const folder = await built('xor', { cpu, port: { handshake: 'poll' }, tester: { mhz: 1, ring: 4 } });
    await makeAndVerify(folder);
    await makeAndVerify(folder, `CC=${CPU_FLAGS[cpu].gnuPrefix}gcc`);
  });

  it.each(BASE_CPUS)("calls a compactor's routine on %s just as lld links it", async (cpu) => {
    const { netlist, cubes } = coreWithUnknowns();
    for (const format of ['raw', 'lz77']) {
      const folder = join(scratchFolder(), 'out');
      await build(cubes, folder, { format, netlist, soc: { cpu }, effort: 'quick' });
      await makeAndVerify(folder);
      const linked = await functionsOf(join(folder, 'selftest.elf'));
      expect(linked).toHaveProperty('scanpack_end_window');
      expect(await functionsOf(join(folder, 'source/selftest.elf'))).toEqual(linked);

      const makefile = join(folder, 'source/Makefile');
      writeFileSync(makefile, readFileSync(makefile, 'utf8').replaceAll('SCANPACK_WINDOWED', 'SCANPACK_CANCEL'));
      await makeAndVerify(folder, 'TOOLCHAIN=gnu');
    }
  });

  it("keeps a user's names and paths as text", async () => {
    const name = '*/ #error "$(shell touch x)" ??/\\\n`;/*';
    const home = scratchFolder({ 'a $(b).txt': randomCubeStrings({ vectors: 3, cells: 40, density: 0.5 }).join('\n') });
    const cores = [name, 'plain'].map((core, index) => ({
      name: core,
      patterns: join(home, 'a $(b).txt'),
      port: { address: 0x40000000 + 0x100 * index },
    }));
    const folder = join(home, 'out $(x) "y"');
    await build(undefined, folder, { format: 'block', soc: { cores } });
    for (const toolchain of ['clang', 'gnu']) await makeAndVerify(folder, `TOOLCHAIN=${toolchain}`);
  });

  it.each(CPU_NAMES)("has decoders that the user's own firmware on %s can call, twice", async (cpu) => {
    for (const format of ['block', 'xor', 'linear']) {
      const source = join(await built(format, { cpu }), 'source');
      const entry = isArm(cpu)
        ? '__attribute__((section(".start"))) const void *const vectors[] = {(void *)0x20001000, (void *)main_loop};'
        : '__asm__(".section .start, \\"ax\\"\\n li sp, 0x20001000\\n j main_loop");';
      writeFileSync(
        join(source, 'main.c'),
        `#include "selftest.h"
        void main_loop(void) {
          uint32_t work[SELFTEST_WORK_WORDS];
          /* Each of these lives in a register that the decoder must preserve. */
          volatile uint32_t seed = 7;
          uint32_t a = seed, b = seed, c = seed, d = seed, e = seed, f = seed, g = seed, h = seed;
          selftest_run(work);
          selftest_run(work);
          ((scanpack_port)0x40000000)[SCANPACK_RESULT / 4] = a + b + c + d + e + f + g + h == 56 ? 1 : 2;
        }
        ${entry}`,
      );
      writeFileSync(
        join(source, 'main.ld'),
        `SECTIONS { .text ${startAddress(cpu, 0)} : { KEEP(*(.start)) *(.text*) *(.rodata*) } }`,
      );
      const { gnuPrefix, machine } = CPU_FLAGS[cpu];
      const files = ['main.c', 'payload.c', `${format}.${isArm(cpu) ? 'thumb' : 'riscv'}.S`];
      runCleanly(
        `${gnuPrefix}gcc`,
        [...machine, '-O2', '-ffreestanding', '-nostdlib', '-T', 'main.ld', ...files, '-o', 'own.elf'],
        source,
      );
      const { notes } = await verify(join(source, 'own.elf'), { patterns, soc: { cpu } });
      expect(notes).toContain('14 captures more than there are vectors');
    }
  });
});
