import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { decodersBench } from '../support/decoders.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { failsWith, makeSim, PASSES, WRONG_SIGNATURE } from './running.js';

/** Its tests have more care bits than one ratio has variables. Some cells take the falling edge. */
const CORE = `module core(input clk, input [3:0] in, output [1:0] out);
  reg [33:0] r; reg [1:0] late; wire match;
  assign match = r[30:0] == 31'h2b5c_39a6;
  always @(posedge clk) r <= {r[32:0], match} ^ {late, 28'd0, in};
  always @(negedge clk) late <= {late[0] & r[33], r[31] | in[0]};
  assign out = {late[1], r[32]};
endmodule`;
const recipe = { format: 'edt', params: { channels: 1 }, effort: 'quick' };

/** A scan-in that changes as the pulse begins races with it, and a simulator may let either win. */
const SETUP_CHECK = `
  wire [5:0] scan_ins = {${[0, 1, 2, 3, 4, 5].map((chain) => `st_core_scan_in_${chain}`)}};
  reg [5:0] scan_ins_before;
  always @(posedge st_clock) scan_ins_before <= scan_ins;
  always @(negedge st_core_test_clock) if (st_core_scan_enable && scan_ins != scan_ins_before) $display("FAIL: late");
endmodule`;

describeWith(['make', 'iverilog', 'verilator'], 'chains that multiplexers join', () => {
  it.each([
    ['apb', {}, {}],
    ['wishbone', { shiftDivider: 3 }, { cpu: 'picorv32' }],
  ])('pass a good chip twice and fail a bad one, on %s with %j', async (bus, inserting, chip) => {
    const cwd = scratchFolder({ 'core.v': CORE });
    const [dft, out] = [join(cwd, 'dft'), join(cwd, 'out')];
    expect(await insert(join(cwd, 'core.v'), dft, { chains: 6, ratios: 4, bus, ...inserting })).toMatchObject({
      ratios: 4,
    });
    const built = await build(undefined, out, {
      soc: { ...(await readSoc(join(dft, 'soc.yaml'))), ...chip },
      ...recipe,
    });
    const levels = new Set(readFileSync(join(out, 'sim/accesses.txt'), 'utf8').match(/^write 44 \w+/gm));
    expect(levels.size).toBeGreaterThanOrEqual(2);
    expect(makeSim(out, { FAULT: 'match/0' })).toMatchObject(failsWith(WRONG_SIGNATURE));
    expect((await verify(out, { netlist: join(dft, 'core_scan.v') })).coverage).toEqual(built.coverage);
    const lint = spawnSync('verilator', ['--lint-only', '-Wno-MULTIDRIVEN', '-f', 'files.f'], {
      cwd: dft,
      encoding: 'utf8',
    });
    expect(lint.stderr).not.toMatch(/scan_(chain_joins|register_front)\.v|core_selftest\.v/);
    const module = join(dft, 'core_selftest.v');
    writeFileSync(module, readFileSync(module, 'utf8').replace('endmodule', SETUP_CHECK));
    expect(makeSim(out, { RUNS: 2 })).toMatchObject(PASSES);
  });

  it('are stated in the manifest for a netlist without chains', async () => {
    const cwd = scratchFolder({ 'core.bench': decodersBench(23, 6) });
    const [netlist, out] = [join(cwd, 'core.bench'), join(cwd, 'out')];
    const options = { ...recipe, netlist, params: { channels: 1, ratios: 3 }, soc: { port: { chains: 8 } } };
    const { notes, coverage } = await build(undefined, out, options);
    const [{ port }] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
    expect(port.joins.map((feeders) => feeders.filter((feeder, chain) => feeder === chain).length)).toEqual([4, 2]);
    expect(notes.join()).toMatch(/right only if the port has scan_chain_joins/);
    expect((await verify(out, { netlist })).coverage).toEqual(coverage);
  });
});
