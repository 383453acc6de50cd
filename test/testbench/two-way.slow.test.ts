import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { failureOf } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { detectedNetFaults } from './detected-faults.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES, WRONG_SIGNATURE } from './running.js';

/** With an inner module, two clocks, and a flip-flop on the falling edge. */
const CORE = `module inner(input clk, input [3:0] d, output reg [3:0] q); always @(posedge clk) q <= d ^ {q[0], q[3:1]}; endmodule
module core(input clk, other, input [4:0] in, output [1:0] out);
  reg [5:0] r; reg [1:0] late; wire [3:0] q; wire mixed, level;
  inner u (.clk(other), .d(r[3:0] & in[3:0]), .q(q));
  assign mixed = q[0] ^ in[4], level = r[4];
  always @(posedge clk) r <= {r[4:0] | {q, level}, mixed} ^ {in, late[1]};
  always @(negedge clk) late <= {late[0] & r[5], q[3] | in[0]};
  assign out = {late[1], r[5] & q[2]};
endmodule`;
const WITH_SENSOR = CORE.replace(', level = r[4];', '; sensor box(.clock(clk), .level(level));');

async function insertCore(options = {}, core = CORE) {
  const cwd = scratchFolder({ 'core.v': core });
  const [dft, out] = [join(cwd, 'dft'), join(cwd, 'out')];
  const inserted = await insert(join(cwd, 'core.v'), dft, { twoWay: true, ...options });
  const given = await readSoc(join(dft, 'soc.yaml'));
  const format = { format: 'adaptive-run', params: { direction: 'best' }, effort: 'quick' };
  const rebuild = ({ soc, ...more } = {}) => build(undefined, out, { soc: { ...given, ...soc }, ...format, ...more });
  return { cwd, dft, out, inserted, rebuild };
}

const turnsIn = (out) => readFileSync(join(out, 'sim/accesses.txt'), 'utf8').match(/^write 40 /gm)?.length ?? 0;

describeWith(['make', 'iverilog', 'verilator'], 'inserted two-way chains', () => {
  it.each([
    ['apb', {}, {}],
    ['ahb', { chains: 3 }, { soc: { cpu: 'cortex-m3' }, keepOrder: true }],
    ['wishbone', { shiftDivider: 3 }, { soc: { cpu: 'picorv32', tester: { mhz: 20 } }, randomVectors: 2 }],
  ])('pass a good chip twice and fail a bad one, on %s with %j', async (bus, inserting, building) => {
    const { out, rebuild } = await insertCore({ bus, ...inserting });
    await rebuild(building);
    expect(turnsIn(out)).toBeGreaterThanOrEqual(2);
    expect(makeSim(out, { RUNS: 2 })).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: 'mixed/0' })).toMatchObject(failsWith(WRONG_SIGNATURE));
    await expect(verify(out)).resolves.toMatchObject({ ok: true });
  });

  it('count a fault in the backward shift as detected only if the image shifts backward', async () => {
    const { cwd, dft, out, rebuild } = await insertCore();
    const injected = { netlist: join(dft, 'core_scan.v'), inject: 'scan_backward/0' };
    const forward = await rebuild({ params: {} });
    expect(makeSim(out, { FAULT: 'scan_backward/0' })).toMatchObject(PASSES);
    await expect(verify(out, injected)).resolves.toMatchObject({ ok: true });
    const both = await rebuild({ faultList: join(cwd, 'faults') });
    expect(both.coverage.detected).toBeGreaterThan(forward.coverage.detected);
    const faults = detectedNetFaults(cwd);
    expect(faults).toContain('scan_backward/0');
    expect(makeSim(out, { FAULT: faults.join(' ') })).toMatchObject(failsWith(WRONG_RESPONSES, faults.length));
    expect(await failureOf(verify(out, injected))).toMatchObject({ code: 'signature-mismatch' });
    const lint = spawnSync('verilator', ['--lint-only', '-Wno-MULTIDRIVEN', '-f', 'files.f'], {
      cwd: dft,
      encoding: 'utf8',
    });
    expect(lint.stderr).not.toMatch(/scan_(two_way_chain|direction_register)\.v|core_selftest\.v/);
  });

  it.each(['x-canceling', 'superset'])('cancel unknown bits with %s', async (compactor) => {
    const { out, rebuild } = await insertCore({ keepUnknowns: true, blackBoxes: ['sensor'] }, WITH_SENSOR);
    expect((await rebuild({ compactor })).responses.unknownBits).toBeGreaterThan(0);
    expect(turnsIn(out)).toBeGreaterThanOrEqual(2);
    expect(makeSim(out)).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: 'mixed/0' })).toMatchObject(failsWith(WRONG_RESPONSES));
  });

  it('are refused where the hardware or the netlist lacks them', async () => {
    const plain = await insertCore({ twoWay: false });
    expect((await failureOf(plain.rebuild())).message).toMatch(/needs two-way chains.*\n.*insert with --two-way/);
    expect((await failureOf(insertCore({ chains: 1 }))).message).toMatch(/both clock edges/);
    expect((await failureOf(insertCore({ compactor: 'x-chains' }))).message).toMatch(/does not go with --two-way/);
    const { dft, rebuild } = await insertCore();
    const netlist = join(dft, 'core_scan.v');
    writeFileSync(
      netlist,
      readFileSync(netlist, 'utf8').replace(/scan_backward \? (?!scan_in)[^:]+:/, "scan_backward ? 1'b0 :"),
    );
    expect((await failureOf(rebuild())).message).toMatch(/do not shift backward with scan_backward at 1/);
  });
});
