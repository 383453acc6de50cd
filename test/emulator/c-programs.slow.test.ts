import { expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { machineFor } from './machines.js';
import { unicorn } from './needs.js';
import { COMPILERS, imageForChip, wordsOnHost } from './programs/compile.js';

const MISTAKES = 13;
const BUILDS = BASE_CPUS.flatMap((cpu) =>
  ['clang', 'gcc'].flatMap((compiler) => ['-O0', '-Os', '-O2'].map((level) => ({ cpu, compiler, level }))),
);

async function wordsOnChip(cpu, image, engine) {
  const words = [];
  const onPortAccess = ({ offset, value }) => offset === PortRegister.DATA && words.push(value);
  return { words, run: await runMachine(machineFor(cpu, image, { onPortAccess, cycleLimit: 1e8 }), engine) };
}

describeWith([...COMPILERS, unicorn], 'compiled C', () => {
  const onHost = {};

  it.each(BUILDS)('gives the results of the host on $cpu, from $compiler $level', async (build) => {
    const folder = scratchFolder();
    for (const name of ['everyday', 'harmless-unset']) {
      onHost[name] ??= wordsOnHost(name, folder);
      const image = imageForChip(name, build, folder);
      const ours = await wordsOnChip(build.cpu, image, 'builtin');
      expect(ours.run.fault, name).toBeUndefined();
      expect(ours.words, name).toEqual(onHost[name]);
      if (build.level === '-Os') expect(await wordsOnChip(build.cpu, image, 'unicorn'), name).toEqual(ours);
    }
  });

  it.each(BUILDS)('is caught using unset memory on $cpu, from $compiler $level', async (build) => {
    const image = imageForChip('harmful-unset', build, scratchFolder());
    const codes = [];
    for (let mistake = 0; mistake <= MISTAKES; mistake++) {
      const responses = { shift() {}, read: () => mistake };
      codes.push((await runMachine(machineFor(build.cpu, image, { port: { responses } }))).fault?.code);
    }
    expect(codes).toEqual([...Array(MISTAKES).fill('uninitialised-read'), undefined]);
  });
});
