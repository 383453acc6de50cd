import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { withBlackBoxes } from '../support/black-boxes.js';
import { injectEveryFault } from '../support/injection.js';
import { describeWith } from '../support/needs.js';
import { randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithMemory } from '../support/unknown-responses.js';

describe('a superset image on inserted hardware', () => {
  it('fails for every fault that it counts as detected, those in the shift included', async () => {
    const home = scratchFolder({ 'core.bench': randomBench({ seed: 5, inputs: 3, flipFlops: 10, gates: 20 }).text });
    const { netlist } = await withBlackBoxes(join(home, 'core.bench'), home, { share: 0.05 });
    await insert(netlist, join(home, 'dft'), { chains: 2, keepUnknowns: true });
    const soc = await readSoc(join(home, 'dft/soc.yaml'));
    const { faults, result } = await injectEveryFault(undefined, { soc, compactor: 'superset' });
    expect(result.coverage.detected).toBeGreaterThan(150);
    expect(result.notes.join()).toMatch(/go first as a chain test, for \d+ faults? in the shift that the compactor/);
    expect(faults.filter(({ status, fails }) => status === (fails ? 'undetected' : 'detected'))).toEqual([]);
  });
});

describeWith(['make', 'riscv64-unknown-elf-gcc'], 'a superset image of several cores', () => {
  it('passes with a top-up and a core that is not checked, also as GCC builds it', async () => {
    const flooded = coreWithMemory({ seed: 3, memoryBits: 31, isGated: true, vectors: 12 });
    const known = coreWithMemory({ seed: 1, memoryBits: 0 });
    const cores = [
      { name: 'flooded', patterns: flooded.cubes, netlist: flooded.netlist },
      { name: 'unchecked', patterns: known.cubes },
      { name: 'known', patterns: known.cubes, netlist: known.netlist },
    ].map((core, at) => ({ ...core, port: { address: 0x40000000 + 0x1000 * at } }));
    const [out, soc] = [join(scratchFolder(), 'out'), { cpu: 'rv32i', cores }];
    const built = await build(undefined, out, { soc, format: 'linear', compactor: 'superset' });
    expect(built.cores[0].responses.topUpVectors).toBeGreaterThan(0);
    const made = spawnSync('make', ['-C', join(out, 'source'), 'TOOLCHAIN=gnu', 'DECODER=c'], { encoding: 'utf8' });
    expect(made.status, made.stderr).toBe(0);
    expect((await verify(out, { soc, image: join(out, 'source/selftest.elf') })).coverage).toEqual(built.coverage);
  });
});
