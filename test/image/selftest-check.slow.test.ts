import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { bytesToWords } from '../../src/base/files/words.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { readImage } from '../../src/image/files/read-image.js';
import { build, verify } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { mostFaithfulChip } from '../../src/pipeline/run/chips.js';
import { runStages } from '../../src/pipeline/stages.js';
import { projectRoot } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithMemory, coreWithUnknowns } from '../support/unknown-responses.js';
import { linkProduct } from './product-firmware.js';

const TOOLS = ['make', 'clang', 'ld.lld', 'arm-none-eabi-gcc', 'riscv64-unknown-elf-gcc'];
const THRICE = `int verdict = SELFTEST_PASSED;
  for (int run = 0; run < 3 && verdict == SELFTEST_PASSED; run++) verdict = selftest_check(work);
  selftest_report(verdict);`;
const RAN_THRICE = 'the firmware runs the test 3 times';

const plainCore = () => coreWithMemory({ seed: 1, memoryBits: 0, vectors: 12 });

async function built({ cubes, netlist }, soc, options = {}) {
  const folder = join(scratchFolder(), 'out');
  const result = await build(cubes, folder, { format: 'linear', effort: 'quick', netlist, soc, ...options });
  return { folder, netlist, result };
}

/** With the recording, and with the netlist. */
async function expectThreePasses({ folder, netlist, result }, image) {
  expect((await verify(folder, { image })).notes).toContain(RAN_THRICE);
  const { notes, coverage } = await verify(folder, { image, netlist });
  expect(notes).toContain(RAN_THRICE);
  expect(coverage.detected).toBe(result.coverage.detected);
}

describeWith(TOOLS, 'selftest_check', () => {
  it.each([
    ['cortex-m0plus', { chains: [5, 4, 7] }, { flags: ['-O0'] }],
    [
      'cortex-m3',
      { chains: [5, 4, 7], kind: 'serializers', handshake: 'poll' },
      { flags: ['-O2', '-flto'], language: 'cpp' },
    ],
    ['rv32i', { identity: 7, handshake: 'poll', shiftDivider: 9 }, { flags: ['-Os', '-flto'], decoder: 'c' }],
    ['rv32imc', { chains: 16 }, { compiler: 'clang', language: 'cpp' }],
  ])('passes three times on %s with the port %j', async (cpu, port, how) => {
    const test = await built(plainCore(), { cpu, port });
    await expectThreePasses(test, linkProduct([test.folder], cpu, THRICE, how));
  });

  it.each(COMPACTORS.filter(({ firmware }) => firmware))(
    'keeps the state of $name in `work`',
    async ({ name, filter }) => {
      const port = { chains: [5, 4, 7], ...(filter && { compactor: name }) };
      const core = coreWithMemory({ seed: 1, memoryBits: 2, isGated: true, vectors: 12 });
      const test = await built(core, { cpu: 'cortex-m3', port }, { compactor: name });
      // Were the state at the start of RAM, it would lie in work[0].
      const body = `volatile uint32_t *first = work; *first = 5; ${THRICE.replace('(work)', '(work + 64) * (*first == 5)')}`;
      await expectThreePasses(test, linkProduct([test.folder], 'cortex-m3', body, { flags: ['-O2', '-flto'] }));
    },
  );

  it('is held to each of its verdicts, and may be tried again', async () => {
    for (const core of [plainCore(), coreWithUnknowns()]) {
      const { folder } = await built(core, { cpu: 'cortex-m3' });
      const judge = (body) => verify(folder, { image: linkProduct([folder], 'cortex-m3', body) });
      const ignoring =
        'int first = selftest_check(work); selftest_check(work); selftest_report(first * selftest_check(work));';
      await expect(judge(ignoring)).rejects.toThrow(/reports a pass.*\n.*3 times, and passes when run 2 fails/);
      await judge('selftest_report(selftest_check(work) == 1 ? 1 : selftest_check(work));');
      await expect(judge('if (selftest_check(work) != 1) selftest_check(work); selftest_report(1);')).rejects.toThrow(
        /reports a pass/,
      );
    }
  });

  it('is needed for a second test on the released port, where it can follow selftest_run', async () => {
    const { folder, netlist } = await built(plainCore(), { cpu: 'cortex-m3', port: { chains: 2 } });
    const twice = linkProduct([folder], 'cortex-m3', 'selftest_run(work); selftest_run(work); selftest_report(1);');
    await expect(verify(folder, { image: twice })).rejects.toThrow(/not as after reset/);
    await expect(verify(folder, { image: twice, netlist })).rejects.toThrow(/wrote 2 to RESULT/);
    const image = linkProduct([folder], 'cortex-m3', 'selftest_run(work); selftest_report(selftest_check(work));');
    await verify(folder, { image, netlist });
  });

  it('returns 2 for a bad chip, again and again, and 4 for other hardware', async () => {
    const { folder, netlist } = await built(plainCore(), { cpu: 'rv32imc', port: { identity: 7 } });
    const image = linkProduct(
      [folder],
      'rv32imc',
      'selftest_report(16 * selftest_check(work) + selftest_check(work));',
    );
    await expect(verify(folder, { image, netlist, inject: 'y0/1' })).rejects.toThrow(/wrote 0x00000022 to RESULT/);
    await expect(verify(folder, { image, soc: { port: { identity: 8 } } })).rejects.toThrow(
      /wrote 0x00000044 to RESULT/,
    );
  });

  it.each(BASE_CPUS)('returns 3 from an overrun on %s, and passes with the next stream', async (cpu) => {
    const kind = cpu.startsWith('rv') ? 'slices' : 'serializers';
    const soc = { cpu, port: { kind, chains: [5, 4, 7] }, tester: { mhz: 0.1, ring: 3 } };
    const core = plainCore();
    const { folder } = await built(core, soc, { format: 'block' });
    const [signed] = (
      await runStages(planBuild(core.cubes, { netlist: core.netlist, soc, format: 'block', effort: 'quick' }))
    ).cores;
    const words = bytesToWords(readFileSync(join(folder, 'tester.bin')));
    const body = `volatile uint32_t seed = 7;
      uint32_t a = seed, b = seed, c = seed, d = seed, e = seed, f = seed, g = seed, h = seed;
      int first = selftest_check(work);
      int second = selftest_check(work);
      selftest_report(a + b + c + d + e + f + g + h == 56 ? 16 * first + second : 0);`;
    const how = { decoder: cpu === 'rv32i' ? 'c' : 'asm', flags: ['-O2', '-flto'] };
    const { segments } = await readImage(linkProduct([folder], cpu, body, how), { binaryAddress: 0 });
    // The second half of the first stream comes all at once.
    const half = words.length >> 1;
    const arrivalCycle = (word) => 1e4 * (1 + (word < words.length ? Math.min(word, half) : word));
    const { result, fault } = await runMachine({
      ...{ cpu, segments, symbols: [], data: [], cycleLimit: 1e8 },
      rom: { address: 0, size: 0x10000, waitStates: 0 },
      ram: { address: 0x20000000, size: 0x2000, waitStates: 0 },
      ports: [{ ...signed.tests.core.port, onCapture() {}, responses: mostFaithfulChip(signed)() }],
      tester: {
        words: Uint32Array.of(...words, ...words),
        ringAddress: 0x20001000,
        ringWords: 3,
        arrivalCycle,
        overwritesSilently: true,
      },
    });
    expect(fault ?? result.value).toBe(0x31);
  });

  it("finds the ring at the linker's symbol", async () => {
    const { folder } = await built(plainCore(), { cpu: 'cortex-m3', tester: { mhz: 0.1, ring: 3 } }, { format: 'xor' });
    const image = linkProduct([folder], 'cortex-m3', THRICE, { compiler: 'clang' });
    const stream = join(folder, 'thrice.bin');
    writeFileSync(stream, Buffer.concat(Array(3).fill(readFileSync(join(folder, 'tester.bin')))));
    const result = await verify(folder, { image, stream });
    expect([result.stream.ringAddress, result.notes]).toEqual([0x20001000, expect.arrayContaining([RAN_THRICE])]);
  });

  it('gets the stream again after RESTART', async () => {
    const soc = { cpu: 'ibex', port: { identity: 7 }, tester: { mhz: 0.1, ring: 5 } };
    const test = await built(plainCore(), soc);
    await expectThreePasses(test, linkProduct([test.folder], 'ibex', THRICE));
  });

  it('links twice into one program, with prefixes', async () => {
    const cores = [plainCore(), coreWithUnknowns()].map((core, index) => ({
      ...core,
      name: ['adc', 'dsp'][index],
      port: { address: 0x40000000 + 0x100 * index },
    }));
    const folders = [];
    for (const core of cores)
      folders.push((await built(core, { cpu: 'cortex-m3', port: core.port }, { prefix: core.name })).folder);
    execFileSync('make', ['-C', join(folders[1], 'source')]);
    await verify(folders[1], { image: join(folders[1], 'source/selftest.elf') });
    const body = `int adc = adc_selftest_check(work), dsp = dsp_selftest_check(work + ADC_SELFTEST_WORK_WORDS);
      dsp_selftest_report(adc == ADC_SELFTEST_PASSED ? dsp : adc);`;
    const image = linkProduct(folders, 'cortex-m3', body, {
      headers: ['adc_selftest.h', 'dsp_selftest.h'],
      flags: ['-O2', '-flto'],
    });
    const soc = { cpu: 'cortex-m3', cores: cores.map(({ cubes, ...core }) => ({ ...core, patterns: cubes })) };
    expect((await verify(image, { soc })).patterns.vectors).toBe(12 + 90);
    await expect(verify(image, { soc, inject: 'y0/1' })).rejects.toThrow(/wrote 2 to RESULT/);
  });

  it.each([
    ['streams', plainCore, { mhz: 0.1 }],
    ['cancels unknown bits', coreWithUnknowns, undefined],
  ])("leaves alone a program that has the release's port header, and %s", async (_, core, tester) => {
    const { folder } = await built(core(), { cpu: 'cortex-m3', tester });
    const source = join(folder, 'source');
    copyFileSync(
      join(projectRoot, 'test/fixtures/stored/version-1/build/source/scanpack_port.h'),
      join(source, 'scanpack_port.h'),
    );
    execFileSync('make', ['-C', source]);
    await verify(folder, { image: join(source, 'selftest.elf') });
  });
});
