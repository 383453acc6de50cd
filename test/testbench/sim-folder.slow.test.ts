import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PortRegister } from '../../src/chip/scan-port.js';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { prepareReruns, verifyImage } from '../../src/verify/verify-image.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { failsWith, makeSim, PASSES, WRONG_RESPONSES, WRONG_SIGNATURE } from './running.js';

/** With awkward names, an inner module, a bus that is used bit by bit, and a gated clock. */
const NAME = '$n\'"%s\\`x/*(*//';
const CORE = `module inner(input a, b, output y); wire \\${NAME} ; assign \\${NAME} = a ^ b; assign y = ~\\${NAME} ; endmodule
module core(input clk, \\${NAME} , input [1:0] in, output [1:0] out);
  reg [3:0] r; wire mixed, level, slow, spare;
  inner \\u.$1 (.a(r[0]), .b(in[0]), .y(mixed));
  assign slow = clk & \\${NAME} , level = r[1];
  always @(posedge clk) r[0] <= in[1] ^ r[3];
  always @(posedge clk) r[1] <= mixed;
  always @(posedge slow) r[2] <= level & r[0];
  always @(negedge clk) r[3] <= r[2] | in[0];
  assign out = {r[3], level};
endmodule`;
const WITH_SENSOR = CORE.replace(', level = r[1];', '; sensor box(.clock(clk), .level(level));');

async function buildCore({ core = CORE, inserting = {}, soc = {}, folders = ['dft', 'out'], ...options } = {}) {
  const cwd = scratchFolder({ 'core.v': core });
  const [dft, out] = folders.map((name) => join(cwd, name));
  await insert(join(cwd, 'core.v'), dft, { chains: 2, ...inserting });
  const given = { ...(await readSoc(join(dft, 'soc.yaml'))), ...soc };
  const rebuild = (more) =>
    build(undefined, out, { soc: given, format: 'linear', effort: 'quick', ...options, ...more });
  return { cwd, dft, out, rebuild, result: await rebuild() };
}

/** Whether the image itself, in the emulator, passes on the signatures that the testbench read. */
async function firmwarePasses(out, stdout) {
  const reads = [...stdout.matchAll(/^read (\w+)/gm)].map(([, value]) => Number(value));
  const jobs = [];
  await verifyWith(out, {}, (job) => verifyImage(jobs[jobs.push(job) - 1]));
  const read = (offset) => (offset === PortRegister.SIGNATURE ? reads.shift() : undefined);
  return (await prepareReruns(jobs[0]))([{ shift() {}, capture() {}, read, write: () => true }]);
}

describeWith(['make', 'iverilog'], 'the testbench', () => {
  it.each([
    ['apb', {}],
    ['ahb', { cpu: 'cortex-m3' }],
    ['wishbone', { cpu: 'picorv32' }],
    ['apb', { tester: { mhz: 20 } }],
  ])('passes a good chip twice and fails a bad one, on %s with %j', async (bus, soc) => {
    const { out } = await buildCore({ inserting: { bus }, soc });
    expect(readFileSync(join(out, 'sim/accesses.txt'), 'utf8').includes('feed')).toBe('tester' in soc);
    expect(makeSim(out, { RUNS: 2 })).toMatchObject(PASSES);
    expect(makeSim(out, { PACED: 1, EARLY: 1, SEED: 7 })).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: 'mixed/0' })).toMatchObject(failsWith(WRONG_SIGNATURE));
  });

  it('takes names and paths as they are, and leaves the build as it was', async () => {
    const { cwd, dft, out } = await buildCore({ folders: ['my $(dft)', "o u't"] });
    const faults = `u.$1.${NAME}/1 r[2]/0`;
    expect(makeSim(out, { FAULT: faults, VCD: join(cwd, 'a b.vcd') })).toMatchObject(failsWith(WRONG_SIGNATURE, 2));
    expect(existsSync(join(cwd, 'a b.vcd'))).toBe(true);
    for (const [FAULT, cause] of [
      ['mixd/0', 'has no net mixd'],
      ['$(shell,x);/1', 'has no net $(shell,x);'],
      ['mixed', 'NET/0'],
    ]) {
      expect(makeSim(out, { FAULT })).toMatchObject({
        status: 2,
        verdicts: [],
        stderr: expect.stringContaining(cause),
      });
    }
    await expect(verify(out)).resolves.toMatchObject({ ok: true });
    renameSync(dft, join(cwd, 'moved'));
    expect(makeSim(out)).toMatchObject({ status: 2, stderr: expect.stringContaining('HARDWARE=') });
    expect(makeSim(out, { HARDWARE: join(cwd, 'moved') })).toMatchObject(PASSES);
  });

  it('runs the hardware as it is, or the netlist that build was given', async () => {
    const { cwd, dft, out, rebuild } = await buildCore();
    const [stitched, routed] = [join(dft, 'core_scan.v'), join(cwd, 'routed.v')];
    const changed = readFileSync(stitched, 'utf8').replace('a ^ b', 'a & b');
    writeFileSync(stitched, changed);
    expect(makeSim(out)).toMatchObject(failsWith(WRONG_SIGNATURE));
    writeFileSync(routed, changed.replace('a & b', 'a | b'));
    await rebuild({ netlist: routed });
    expect(makeSim(out)).toMatchObject(PASSES);
    writeFileSync(join(cwd, 'core.v'), CORE.replace('a ^ b', 'a | b'));
    await insert(join(cwd, 'core.v'), dft, { chains: 2 });
    expect(makeSim(out)).toMatchObject(failsWith(/for other hardware \(RESULT 4\)/));
  });

  it('gives no pass for a list of accesses that is cut short', async () => {
    const { out } = await buildCore();
    const file = join(out, 'sim/accesses.txt');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/^compare.*\n/m, ''));
    expect(makeSim(out)).toMatchObject({ status: 2, verdicts: [] });
  });

  it("gives the firmware's own verdict when it cancels unknowns", async () => {
    const { out, result } = await buildCore({
      core: WITH_SENSOR,
      inserting: { blackBoxes: ['sensor'], keepUnknowns: true },
      random: 60,
    });
    expect(result.responses.unknownBits).toBeGreaterThan(24);
    const runs = [{ SEED: 1 }, { SEED: 2 }, { FAULT: 'mixed/1' }].map((settings) =>
      makeSim(out, { READS: 1, ...settings }),
    );
    expect(runs).toMatchObject([PASSES, PASSES, failsWith(WRONG_SIGNATURE)]);
    expect(runs[0].stdout).not.toBe(runs[1].stdout);
    for (const { status, stdout } of runs) expect(await firmwarePasses(out, stdout)).toBe(status === 0);
    expect(makeSim(out, { FAULT: 'mixed/1', EARLY: 1 })).toMatchObject(failsWith(WRONG_RESPONSES));
  });

  it('lets a black box drive x, which fails the test if it gets through', async () => {
    const { out } = await buildCore({ core: WITH_SENSOR, inserting: { blackBoxes: ['sensor'] } });
    expect(readFileSync(join(out, 'sim/cells.v'), 'utf8')).toMatch(
      /input clock;\s+output level;\s+assign level = \{1\{1'bx\}\}/,
    );
    expect(makeSim(out)).toMatchObject(PASSES);
    expect(makeSim(out, { FAULT: 'test_mode/0' }).stdout).toMatch(/signature 0x\w*x.*FAIL/is);
  });

  it("runs the user's own models without a race", async () => {
    const cells = join(scratchFolder(), 'cells.v');
    writeFileSync(
      cells,
      `primitive store(q, d, c); output q; reg q; input d, c;
        table 0 r : ? : 0; 1 r : ? : 1; ? f : ? : -; * ? : ? : -; endtable endprimitive
      module DFF(Q, D, C); output Q; input D, C; store (Q, D, C); specify (C => Q) = 3; endspecify endmodule
      module BUF(Y, A); output Y; input A; buf #(2, 3) (Y, A); endmodule`,
    );
    const core = `module core(input clk, in, output out); wire late, a, b;
      BUF tree(.A(clk), .Y(late)); DFF one(.C(clk), .D(in), .Q(a)); DFF two(.C(late), .D(a), .Q(b)); DFF three(.C(clk), .D(b), .Q(out));
    endmodule`;
    const { out } = await buildCore({ core, inserting: { cells: [cells], chains: 1 } });
    expect(readFileSync(join(out, 'sim/cells.v'), 'utf8')).toContain('store #1');
    for (const MODELS of ['own', 'written']) expect(makeSim(out, { MODELS })).toMatchObject(PASSES);
  });
});

describeWith(['make', 'verilator'], 'the testbench in Verilator', () => {
  it('passes a good chip and fails a bad one', async () => {
    const { out } = await buildCore({ folders: ['d ft', 'o ut'] });
    // One compilation gives both, since the core is as good with a fault on a net that nothing reads.
    const { status, verdicts, stderr } = makeSim(out, {
      SIM: 'verilator',
      FAULT: 'spare/0 mixed/0 r[2]/1 in[0]/1 scan_out_0/0',
    });
    expect([status, verdicts.map((line) => line.slice(0, 4))], stderr).toEqual([2, ['PASS', ...Array(4).fill('FAIL')]]);
  });
});
