/** Stars against what we did not write: Icarus, Unicorn and the C compilers. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { build, verify } from '../../src/index.js';
import { unicorn } from '../emulator/needs.js';
import { projectRoot, scanpack } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES } from './running.js';

const netlist = join(projectRoot, 'examples/self-test/core.v');

describeWith(['make', 'iverilog'], 'stars on inserted hardware', () => {
  it('pass a good chip in Icarus, and fail a bad one', () => {
    const cwd = scratchFolder();
    scanpack(['insert', netlist, '--chains', '3', '-o', 'dft'], { cwd });
    const flags = '--soc dft/soc.yaml --format stars --max-vectors 150 --effort quick -o out --json';
    const { format, coverage } = scanpack(['build', ...flags.split(' ')], { cwd }).json;
    expect([format, coverage.detectedByApplied]).toEqual(['stars', coverage.detectedByGiven]);
    expect(makeSim(join(cwd, 'out'))).toMatchObject(PASSES);
    expect(makeSim(join(cwd, 'out'), { FAULT: 'at_period/0' })).toMatchObject(failsWith(WRONG_RESPONSES));
  });
});

describeWith(['make', 'clang', unicorn], "the stars' source", () => {
  it.each(BASE_CPUS)('applies the same vectors from C as from assembly on %s, in both engines', async (cpu) => {
    const out = join(scratchFolder(), 'out');
    const soc = { cpu, port: { chains: 2 }, tester: cpu.endsWith('m3') || cpu === 'rv32i' ? { mhz: 1 } : undefined };
    await build(undefined, out, {
      netlist,
      hold: { reset: 0 },
      format: 'stars',
      maxVectors: 150,
      effort: 'quick',
      soc,
    });
    expect((await verify(out, { engine: 'both' })).ok).toBe(true);
    execFileSync('make', ['-s', '-C', join(out, 'source'), 'DECODER=c']);
    expect((await verify(out, { image: join(out, 'source/selftest.elf') })).ok).toBe(true);
  });
});
