import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { BASE_CPUS, isArm } from '../../src/chip/cpus.js';
import { readImage } from '../../src/image/files/read-image.js';
import { CPU_FLAGS } from '../../src/image/toolchain.js';
import { DEFAULT_SOC } from '../../src/soc/soc.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { describeWith } from '../support/needs.js';
import { buildFirmware, CLANG, GCC, ROWS } from './foreign-firmware.js';
import { targetOf } from './straight-line.js';

async function verify(path, cpu, job = {}) {
  const image = await readImage(path, { binaryAddress: 0 });
  return verifyImage({ image, soc: { ...DEFAULT_SOC, cpu }, targets: [targetOf(ROWS, { order: 'any' })], ...job });
}

const ARM = BASE_CPUS.filter(isArm);
const RISCV = BASE_CPUS.filter((cpu) => !isArm(cpu));
const MISALIGN = 'pointer = (uint32_t *)((char *)words + 2)';

const MISTAKES = [
  ['care-bit-mismatch', 'inverted = 1', BASE_CPUS],
  ['missing-vectors', 'left--', BASE_CPUS],
  ['signature-mismatch', 'return 2', BASE_CPUS],
  ['stack-overflow', 'recurse(100)', BASE_CPUS],
  ['bad-access', 'pointer = (uint32_t *)0x60000000; inverted = *pointer', BASE_CPUS],
  ['bad-access', 'pointer = (uint32_t *)vectors; *pointer = 0', BASE_CPUS],
  ['bad-access', 'PORT[20] = 0', BASE_CPUS],
  ['unaligned-access', `${MISALIGN}; inverted = *pointer`, ['cortex-m0plus', ...RISCV]],
  ['unaligned-access', `${MISALIGN}; __asm__("mov r0, %0; ldm r0, {r0, r1}" :: "r"(pointer) : "r0", "r1")`, ARM],
  ['illegal-instruction', '__asm__(".short 0xde00")', ARM],
  ['illegal-instruction', '__asm__(".word 0")', RISCV],
  ['illegal-instruction', '__asm__(".short 0xbf08, 0xbf00") /* it eq */', ['cortex-m0plus']],
  ['illegal-instruction', '__asm__(".word 0x02000033") /* mul */', ['rv32i']],
  ['uninitialised-read', 'if (unset) words[0] = 1', BASE_CPUS],
  ['uninitialised-read', 'inverted = words[unset & 3]', BASE_CPUS],
  ['uninitialised-read', 'PORT[DATA] = unset', BASE_CPUS],
  ['timeout', 'while (!inverted)', BASE_CPUS],
];

const HARMLESS = [
  ['recurse(4)', BASE_CPUS],
  ['words[1] = unset', BASE_CPUS],
  [`${MISALIGN}; inverted = *pointer`, ['cortex-m3']],
];

describeWith([...CLANG, ...GCC], 'firmware that scanpack did not write', () => {
  describe.each(BASE_CPUS)('on %s', (cpu) => {
    const applies = (row) => row.at(-1).includes(cpu);

    it.each(['clang', 'gcc'].flatMap((compiler) => ['-O0', '-Os', '-O2'].map((level) => [compiler, level])))(
      'passes when built by %s %s, in each file type alike',
      async (compiler, level) => {
        const { elf } = buildFirmware({ cpu, compiler, level });
        const verdict = await verify(elf, cpu);
        expect(verdict.captures).toBe(ROWS.length);
        expect(verdict.ramBytes).toBeGreaterThan(512);
        for (const type of ['ihex', 'srec', 'binary']) {
          execFileSync(`${CPU_FLAGS[cpu].gnuPrefix}objcopy`, ['-O', type, elf, `${elf}.out`]);
          expect(await verify(`${elf}.out`, cpu)).toEqual({ ...verdict, ramBytes: expect.any(Number) });
        }
      },
    );

    const [compiler, level] = BASE_CPUS.indexOf(cpu) % 2 ? ['gcc', '-O0'] : ['clang', '-Os'];

    describe(`built by ${compiler} ${level}`, () => {
      it.each(MISTAKES.filter(applies))('fails with %s after `%s`', async (code, mistake) => {
        const { elf } = buildFirmware({ cpu, compiler, level, mistake });
        await expect(verify(elf, cpu)).rejects.toMatchObject({
          code,
          message: expect.stringMatching(
            /`.+` at 0x\w{8} \((main|apply|recurse|start|reset)(\+0x\w+)?\), cycle [\d,]+/,
          ),
        });
      });

      it.each(HARMLESS.filter(applies))('passes after `%s`', async (mistake) => {
        const { elf } = buildFirmware({ cpu, compiler, level, mistake });
        expect((await verify(elf, cpu)).captures).toBe(ROWS.length);
      });
    });
  });
});
