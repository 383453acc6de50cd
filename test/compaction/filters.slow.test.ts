/** The filters' Verilog against their models, and their coverage against faults that are really injected. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ScanChains } from '../../emulator/scan-chains.js';
import { Random } from '../../src/base/random.js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { compactorNamed } from '../../src/compaction/registry.js';
import { unloadWordsOf } from '../../src/compaction/traffic.js';
import { build, insert, readSoc } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { mostFaithfulChip } from '../../src/pipeline/run/chips.js';
import { runStages } from '../../src/pipeline/stages.js';
import { hardwarePath, QUIET, run, synthesize } from '../hardware/verilog-tools.js';
import { randomCubeStrings } from '../support/cubes.js';
import { clusteredCore, FILTERED } from '../support/filters.js';
import { injectEveryFault } from '../support/injection.js';
import { describeWith } from '../support/needs.js';
import { randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithMemory } from '../support/unknown-responses.js';
import { failsWith, makeSim, PASSES, WRONG_SIGNATURE } from '../testbench/running.js';

const QUICKLY = { format: 'raw', effort: 'quick' };
/** Leaves of a setting's first 20 bits what makes short periods. */
const SHORT_PERIODS = 0xfff01c07;

/** A test that writes SETTING and MASK at any time, without waiting, with the signatures of the emulator's unit. */
function randomAccesses(signed) {
  const [random, chains, unit] = [new Random(1), new ScanChains(signed.geometry), mostFaithfulChip(signed)()];
  const lines = ['write 24 0 0'];
  const write = (offset, value) => lines.push(`write ${offset.toString(16)} ${(value >>> 0).toString(16)} 0`);
  const steer = () => {
    while (random.below(3) === 0) {
      const offset = random.below(2) ? PortRegister.SETTING : PortRegister.MASK;
      const value = (random.word() & (random.below(4) ? SHORT_PERIODS : -1)) >>> 0;
      write(offset, value);
      unit.write(offset, value);
    }
  };
  for (let vector = 0; vector < 60; vector++) {
    for (let left = unloadWordsOf(signed.geometry) + random.below(2); left > 0; left--) {
      const word = random.word();
      steer();
      write(PortRegister.DATA, word);
      chains.write(word);
      unit.shift(word, 32);
    }
    steer();
    write(PortRegister.CAPTURE, 0);
    unit.capture(chains.capture());
  }
  const signature = unit.read(PortRegister.SIGNATURE).toString(16);
  return [...lines, `read 10 ${signature} 0`, `compare 10 ${signature} 0`, 'write 18 1 0', ''].join('\n');
}

describe.each(FILTERED)('the filter of %s', (compactor) => {
  const { module } = compactorNamed(compactor).filter;

  describeWith(['verilator', 'yosys'], 'in Verilator and Yosys', () => {
    it('passes the lint alone and in an inserted module, and synthesizes', async () => {
      const lint = ['--lint-only', '-Wall', '--default-language', '1364-2005', '--top-module'];
      for (const size of [[], ['-GCHAINS=37', '-GOUTPUTS=70']]) {
        expect(run('verilator', [...lint, module, ...size, hardwarePath(`${module}.v`)])).toEqual(QUIET);
      }
      expect(synthesize(scratchFolder(), module, { CHAINS: 9 }, [hardwarePath(`${module}.v`)])).toEqual(QUIET);
      const { netlist } = coreWithMemory({ seed: 1, memoryBits: 2, gates: 10 });
      const dft = join(scratchFolder(), 'dft');
      await insert(netlist, dft, { chains: 3, compactor, bus: 'ahb' });
      const { output } = run('verilator', [...lint, 'top_selftest', '-Wno-fatal', '-f', 'files.f'], dft);
      expect(output.match(/^%(Error|Warning\S*: (scan_|top_selftest)).*/gm)).toBe(null);
    });
  });

  describeWith(['make', 'iverilog'], 'in Icarus', () => {
    it('runs a plain image, and does as its model whatever is written to it', async () => {
      const home = scratchFolder({ 'core.bench': randomBench({ seed: 1, flipFlops: 45, gates: 45 }).text });
      const out = join(home, 'out');
      await insert(join(home, 'core.bench'), join(home, 'dft'), { chains: 4, compactor, bus: 'wishbone' });
      const options = { ...QUICKLY, soc: await readSoc(join(home, 'dft/soc.yaml')) };
      expect((await build(undefined, out, options)).responses.compactor).toBe('misr');
      expect(makeSim(out)).toMatchObject(PASSES);
      const { cores } = await runStages(planBuild(undefined, options));
      writeFileSync(join(out, 'sim/accesses.txt'), randomAccesses(cores[0]));
      expect(makeSim(out, { RUNS: 2 })).toMatchObject(PASSES);
    });

    it('runs an image that uses it, and an X-canceling one that does not', async () => {
      const { home, netlist } = await clusteredCore({ flipFlops: 56, share: 0.08 });
      const [out, faultList] = [join(home, 'out'), join(home, 'faults.tsv')];
      await insert(netlist, join(home, 'dft'), { chains: 4, compactor });
      const options = { ...QUICKLY, soc: await readSoc(join(home, 'dft/soc.yaml')), random: 24 };
      const plain = await build(undefined, out, { ...options, compactor: 'x-canceling' });
      expect(makeSim(out)).toMatchObject(PASSES);
      const { responses, coverage } = await build(undefined, out, { ...options, compactor, faultList });
      expect(responses.observability).toBeLessThan(plain.responses.observability - 0.01);
      // With few unknowns left, too few windows would lose every fault in the shift.
      expect(coverage.detectedByApplied).toBeGreaterThan(0.99 * plain.coverage.detectedByApplied);
      expect(readFileSync(join(out, 'sim/bench.v'), 'utf8').includes('DRAW_UNKNOWNS')).toBe(
        compactorNamed(compactor).firmware.routine !== 'filter',
      );
      const [fault] = readFileSync(faultList, 'utf8').match(/^n_g\d+\/[01](?=\tdetected)/m);
      expect(makeSim(out, { SEED: 5 })).toMatchObject(PASSES);
      expect(makeSim(out, { FAULT: fault })).toMatchObject(failsWith(WRONG_SIGNATURE));
    });
  });

  it('fails for exactly the faults that its coverage counts', async () => {
    const { home, netlist, cells } = await clusteredCore({ flipFlops: 20, share: 0.1 });
    writeFileSync(join(home, 'cubes.txt'), randomCubeStrings({ vectors: 24, cells, density: 1 }).join('\n'));
    const options = { netlist, compactor, format: 'raw', soc: { port: { chains: 3, compactor } } };
    const { result, faults } = await injectEveryFault(join(home, 'cubes.txt'), options);
    expect(result.responses.observability).toBeLessThan(0.99);
    expect(faults.filter(({ status, fails }) => status === (fails ? 'undetected' : 'detected'))).toEqual([]);
    expect(result.coverage.detectedByApplied).toBe(result.coverage.detectedAtCells);
  });
});
