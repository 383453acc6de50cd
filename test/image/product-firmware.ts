/** Links a few lines of C with source folders, as a product's firmware does. */
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isArm, startAddress } from '../../src/chip/cpus.js';
import { CPU_FLAGS } from '../../src/image/toolchain.js';
import { scratchFolder } from '../support/scratch.js';

/** Every file but start-up, with assembly in place of C where there is both and `decoder` is not `c`. */
function sourcesIn(source, decoder) {
  const names = readdirSync(source).filter((name) => /\.[cS]$/.test(name) && !name.startsWith('start.'));
  const hasAssembly = (name) => names.some((other) => other.startsWith(name.slice(0, -1)) && other.endsWith('.S'));
  const isTaken = (name) => (name.endsWith('.S') ? decoder !== 'c' : decoder === 'c' || !hasAssembly(name));
  return names.filter(isTaken).map((name) => join(source, name));
}

/** `body` is that of the main function. Its `work` is a variable at the start of RAM. Gives the ELF file. */
export function linkProduct(
  folders,
  cpu,
  body,
  { flags = ['-O2'], headers = ['selftest.h'], compiler = 'gcc', decoder = 'asm', language = 'c' } = {},
) {
  const entry = isArm(cpu) ? '.word 0x20002000, main_loop' : 'li sp, 0x20002000\n j main_loop';
  const cwd = scratchFolder({
    'start.S': `.section .start, "ax"\n ${entry}\n`,
    'main.ld': `ENTRY(main_loop) SECTIONS {
      .text ${startAddress(cpu, 0)} : { KEEP(*(.start)) *(.text*) *(.rodata* .srodata*) }
      .bss 0x20000000 (NOLOAD) : { *(.bss* .sbss*) }
      /DISCARD/ : { *(.ARM.exidx*) *(.eh_frame) }
      selftest_ring_start = 0x20001000; }`,
  });
  writeFileSync(
    join(cwd, `main.${language}`),
    `${headers.map((header) => `#include "${header}"`).join('\n')}
    static uint32_t work[512];
    ${language === 'c' ? '' : 'extern "C"'} void main_loop(void) { ${body} }`,
  );
  const sources = folders.map((folder) => join(folder, 'source'));
  const { gnuPrefix, clangTarget, machine } = CPU_FLAGS[cpu];
  const [command, ...own] =
    compiler === 'gcc'
      ? [`${gnuPrefix}gcc`]
      : ['clang', `--target=${clangTarget}`, '-fuse-ld=lld', '-Wno-unused-command-line-argument'];
  const args = [
    ...[...own, ...machine, ...flags, '-Wall', '-Wextra', '-Werror', '-ffreestanding', '-fno-exceptions', '-nostdlib'],
    ...[...sources.map((source) => `-I${source}`), '-T', 'main.ld', 'start.S', `main.${language}`],
    ...sources.flatMap((source) => sourcesIn(source, decoder)),
  ];
  execFileSync(command, [...args, '-o', 'main.elf'], { cwd });
  return join(cwd, 'main.elf');
}
