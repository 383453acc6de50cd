/** Firmware that sets up its chip before it tests it, judged through the library as a user would. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { readSoc, verify } from '../../src/index.js';
import { unicorn } from '../emulator/needs.js';
import { describeWith } from '../support/needs.js';

const SOURCE = `
#define AT(address) (*(volatile unsigned *)(address))
extern unsigned stack_top[], data_start[], data_end[], data_image[];
volatile unsigned ticks, vector = 0xb;
volatile unsigned count;
__attribute__((section(".ccm"))) volatile unsigned scratch;
__attribute__((section(".table"))) const volatile unsigned width = 4;
__attribute__((noinline)) int apply(void) {
  AT(0x40000004) = width;
  AT(0x40000000) = vector + count;
  AT(0x40000008) = 0;
  return 1;
}
void tick(void) { ticks++; }
void reset(void) {
  for (volatile unsigned *to = data_start, *from = data_image; to < data_end;) *to++ = *from++;
  ticks = count = scratch = 0;
  *(volatile char *)0x40021002 |= 1;
  while (!(AT(0x40021000) & 1 << 17)) {}
  AT(0xe000e014) = 999, AT(0xe000e010) = 7;
  while (ticks < 3 || AT(0x40021004) != 0x83) {}
  AT(0x40000018) = apply();
}
__attribute__((section(".vectors"))) void *const vectors[16] = {stack_top, reset, [15] = tick};`;

const SCRIPT = `SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text*) . = ALIGN(4); data_image = .; }
  .data 0x20000000 : AT(data_image) { data_start = .; *(.data*) data_end = .; }
  .bss (NOLOAD) : { *(.bss*) }
  .ccm 0x10000000 (NOLOAD) : AT(0x10000000) { *(.ccm) }
  .table 0x60000000 : AT(0x60000000) { *(.table) }
  stack_top = 0x10001000;
  /DISCARD/ : { *(.ARM.exidx*) }
}`;

const SVD = `<device><peripherals><peripheral><name>RCC</name><baseAddress>0x40021000</baseAddress><registers>
  <register><name>CR</name><addressOffset>0</addressOffset></register>
  <register><name>CFGR</name><addressOffset>4</addressOffset><resetValue>0x83</resetValue></register>
</registers></peripheral></peripherals></device>`;

const CCM = { name: 'ccm', kind: 'ram', origin: 0x10000000, size: '4K' };
const TABLE = { name: 'table', kind: 'rom', origin: 0x60000000, size: 4 };
const clocks = (reads) => ({ name: 'clocks', kind: 'registers', origin: 0x40021000, size: '1K', reads });
const WHOLE = [CCM, TABLE, clocks({ '0x00': 1 << 17, 4: 0x83 })];

describeWith(['clang', 'ld.lld', 'llvm-objcopy', unicorn], "a product's firmware", () => {
  let folder = '';
  const at = (name) => join(folder, name);
  const judge = (regions, options, file = 'a.elf') =>
    verify(at(file), { patterns: at('cubes.txt'), soc: { cpu: 'cortex-m3', regions }, ...options });
  const failure = (...given) =>
    judge(...given).then(
      () => 'passes',
      ({ code, message }) => `${code}: ${message}`,
    );

  beforeAll(() => {
    const files = { 'a.c': SOURCE, 'a.ld': SCRIPT, 'cubes.txt': '1101\n', 'chip.svd': SVD };
    const soc = JSON.stringify({ cpu: 'cortex-m3', svd: 'chip.svd', regions: [CCM, TABLE] });
    folder = mkdtempSync(join(tmpdir(), 'scanpack-test-'));
    for (const [name, text] of Object.entries({ ...files, 'soc.yaml': soc })) writeFileSync(at(name), text);
    const flags = ['--target=thumbv7m-none-eabi', '-Os', '-ffreestanding', '-nostdlib', '-fuse-ld=lld', '-Wl,-e,reset'];
    execFileSync('clang', [...flags, '-T', at('a.ld'), at('a.c'), '-o', at('a.elf')]);
    execFileSync('llvm-objcopy', ['-O', 'ihex', at('a.elf'), at('a.hex')]);
    return () => rmSync(folder, { recursive: true });
  });

  it('passes on both engines with its regions declared, and its stack in the second RAM', async () => {
    const { run } = await judge(WHOLE, { engine: 'both' });
    expect(run.cycles).toBeGreaterThan(3000);
    expect(run.cycles).toBeLessThan(3300);
  });

  it.each([
    ['its second ROM', [CCM], /region-overflow: .*section \.table at 0x60000000.*`regions`/s],
    [
      'its second RAM',
      [TABLE],
      /stack-overflow: the stack pointer is 0x10000f.., outside.*section \.ccm at 0x10000000/s,
    ],
    ['its registers', [CCM, TABLE], /bad-access: byte read at 0x40021002.*kind: registers, origin: 0x40021000/s],
    ['a ready bit', [CCM, TABLE, clocks()], /timeout: .*waits on clocks\+0x00 at 0x40021000, which stays 0x00010000/],
    ['a bit that it awaits under SysTick', [CCM, TABLE, clocks({ 0: 1 << 17 })], /timeout: .*waits on clocks\+0x04/],
  ])('is told what to declare without %s', async (_, regions, message) => {
    expect(await failure(regions, { cycleLimit: 100_000 })).toMatch(message);
  });

  it('has its registers named by an SVD file', async () => {
    expect(await failure([], { soc: await readSoc(at('soc.yaml')) })).toMatch(/waits on RCC\.CR at 0x40021000/);
  });

  it('can be entered at a function, with its variables set up', async () => {
    const { notes } = await judge([CCM, TABLE], { entry: 'apply', engine: 'both' });
    expect(notes.join('\n')).toMatch(/counts as RESULT.*start-up code is not verified/s);
    expect(await failure(WHOLE, { entry: 'aply' })).toMatch(/usage: .*no function "aply".*apply/s);
    expect(await failure(WHOLE, { entry: 'tick' })).toMatch(/^signature-mismatch/);
    expect(await failure(WHOLE, { entry: 'apply' }, 'a.hex')).toMatch(/usage: .*ELF/);
  });

  it('may be a HEX file with comments, which a damaged record is not', async () => {
    const records = readFileSync(at('a.hex'), 'utf8');
    writeFileSync(at('noted.hex'), `${'; a long licence\n'.repeat(400)}// © us\n${records}# the end\n`);
    writeFileSync(at('damaged.hex'), records.replace('\n:', '\n;'));
    expect(await failure(WHOLE, {}, 'noted.hex')).toBe('passes');
    expect(await failure(WHOLE, {}, 'damaged.hex')).toMatch(/^bad-input/);
  });
});
