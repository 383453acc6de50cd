import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { build, verify } from '../../src/index.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { unicorn } from '../emulator/needs.js';
import { projectRoot } from '../support/command.js';
import { randomCubes } from '../support/cubes.js';
import { proveFormat } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

const cubes = randomCubes({ vectors: 14, cells: 130, density: 0.25, likeness: 0.8 });

describeWith([unicorn], 'Unicorn and the built-in engine', () => {
  const cases = FORMATS.flatMap(({ name }) => BASE_CPUS.map((cpu) => [name, cpu]));

  it.each(cases)('apply the same vectors with %s on %s, from ROM and streamed', async (format, cpu) => {
    for (const soc of [
      { cpu },
      { cpu, port: { chains: 3, handshake: 'poll' }, tester: { mhz: 50, channels: 4, margin: 10 } },
    ]) {
      const { job } = await proveFormat(cubes, format, { soc });
      expect((await verifyImage({ ...job, engine: 'both' })).captures).toBe(14);
    }
  });

  it.each(BASE_CPUS)('agree on a self-test with random vectors and a signature on %s', async (cpu) => {
    const [patterns, netlist] = ['patterns.txt', 'core.v'].map((name) => join(projectRoot, 'examples/self-test', name));
    const folder = join(scratchFolder(), 'out');
    await build(patterns, folder, { format: 'linear', effort: 'quick', netlist, random: 50, soc: { cpu } });
    expect((await verify(folder, { netlist, engine: 'both' })).ok).toBe(true);
    await expect(verify(folder, { netlist, engine: 'unicorn', inject: 'tick/0' })).rejects.toThrow(/wrote 2 to RESULT/);
  });
});
