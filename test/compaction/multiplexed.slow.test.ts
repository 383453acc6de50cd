/** Several multiplexers in Icarus, where a selected unknown would spoil the signature. The shared tests have only one. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, insert, readSoc } from '../../src/index.js';
import { hardwarePath, QUIET, run } from '../hardware/verilog-tools.js';
import { clusteredCore } from '../support/filters.js';
import { describeWith } from '../support/needs.js';
import { failsWith, makeSim, PASSES, WRONG_SIGNATURE } from '../testbench/running.js';

describeWith(['make', 'iverilog'], 'three multiplexers', () => {
  it.each([1, 2, 3])('pass a good chip and fail a bad one, with %i selects', async (selects) => {
    const { home, netlist } = await clusteredCore({ flipFlops: 24, share: 0.1 });
    const [dft, out, faultList] = ['dft', 'out', 'faults.tsv'].map((name) => join(home, name));
    const compactor = 'multiplexed';
    await insert(netlist, dft, { chains: 10, compactor, compactorParams: { ways: 5, selects } });
    expect(readFileSync(join(dft, 'top_selftest.v'), 'utf8')).toContain(`.MULTIPLEXERS(3), .SELECTS(${selects})`);
    const soc = await readSoc(join(dft, 'soc.yaml'));
    const { responses } = await build(undefined, out, { soc, compactor, format: 'raw', effort: 'quick', faultList });
    expect(responses.unknownBits).toBeGreaterThan(0);
    const [fault] = readFileSync(faultList, 'utf8').match(/^n_g\d+\/[01](?=\tdetected)/m);
    expect(makeSim(out)).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: fault })).toMatchObject(failsWith(WRONG_SIGNATURE));
  });
});

describeWith(['verilator'], 'the widest step of MASK', () => {
  it('passes the lint', () => {
    const lint = ['--lint-only', '-Wall', '--default-language', '1364-2005', '-GMASK_STEP=32'];
    expect(run('verilator', [...lint, '-y', hardwarePath(), hardwarePath('scan_filter_registers.v')])).toEqual(QUIET);
  });
});
