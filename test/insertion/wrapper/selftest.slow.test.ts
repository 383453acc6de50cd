import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { PortRegister } from '../../../src/chip/scan-port.js';
import { build, insert, readSoc, verify } from '../../../src/index.js';
import { QUIET, run } from '../../hardware/verilog-tools.js';
import { corpus, corpusPath } from '../../support/environment.js';
import { describeWith } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { accessesOf, compileBench, filesOf, readsOf } from './bench.js';
import { stitchedCore, stitchedPatterns } from './stitched-core.js';

async function wrapped(options = {}) {
  const folder = scratchFolder({ 'core.v': stitchedCore(), 'p.stil': stitchedPatterns() });
  const dft = join(folder, 'dft');
  await insert(join(folder, 'core.v'), dft, { patterns: join(folder, 'p.stil'), safe: { 'y[1]': 1 }, ...options });
  const image = async (extra = {}) => {
    const soc = await readSoc(join(dft, 'soc.yaml'));
    const result = await build(undefined, join(folder, 'out'), { soc, format: 'raw', ...extra });
    expect(result.responses.unknownBits).toBe(0);
    return accessesOf(join(folder, 'out'));
  };
  return { folder, dft, image };
}

describeWith(['iverilog'], 'a wrapped core in Icarus', () => {
  it.each([
    ['apb', 2],
    ['ahb', 3],
    ['wishbone', 2],
  ])(
    'passes on %s with up to three capture cycles, again after a broken-off test, and fails with a fault',
    async (bus, shiftDivider) => {
      const { dft, image } = await wrapped({ bus, shiftDivider });
      const accesses = await image();
      const play = compileBench(dft, { fault: 'force dut.st_core.y[0] = 0;' });
      const good = { reads: readsOf(accesses), errors: [], pins: '11', outputs: ['10z00'] };
      expect(play(accesses)).toEqual(good);

      const narrow = [
        { direction: 'write', offset: PortRegister.WIDTH, value: 3 },
        { direction: 'write', offset: PortRegister.DATA, value: 7 },
      ];
      const twice = [...accesses, ...accesses.slice(0, 9), ...narrow, ...accesses];
      expect(play(twice)).toEqual({ ...good, reads: readsOf(twice) });
      expect(play([...accesses, ...accesses.slice(0, 2)]).pins).toBe('00');

      const refused = [
        { direction: 'write', offset: PortRegister.IDENTITY, value: 0 },
        { direction: 'read', offset: 0x28, value: 0 },
        { direction: 'write', offset: PortRegister.DATA, value: 1, partial: true },
      ];
      expect(play(accesses.toSpliced(12, 0, ...refused))).toEqual({ ...good, errors: [0x20, 0x28, 0] });
      expect(play(accesses, { faulty: true }).reads.at(-1)).not.toBe(good.reads.at(-1));
    },
  );

  it('passes with given and generated vectors once its chains and ports are reordered', async () => {
    const { folder, dft, image } = await wrapped();
    const netlist = join(dft, 'core_scan.v');
    const routed = readFileSync(netlist, 'utf8')
      .replace('se ? si2 :', 'se ? ~e :')
      .replace('se ? d :', 'se ? si2 :')
      .replace('so2 = e', 'so2 = d')
      .replace('y,\n  z,', 'z,\n  y,');
    writeFileSync(join(folder, 'routed.v'), routed);
    const before = await image();
    const images = [
      await image({ netlist: join(folder, 'routed.v') }),
      await image({ netlist: join(folder, 'routed.v'), topUp: true }),
    ];
    writeFileSync(netlist, routed);
    const play = compileBench(dft);
    for (const accesses of images) expect(play(accesses).reads).toEqual(readsOf(accesses));
    expect(play(before).reads).not.toEqual(readsOf(before));
  });

  it.each([1, 2])(
    'passes with chains of our own and %i capture cycles, whatever its tri-state pins carry',
    async (captureCycles) => {
      const folder = scratchFolder({ 'core.v': stitchedCore() });
      const dft = join(folder, 'dft');
      await insert(join(folder, 'core.v'), dft, { chains: 2, captureCycles, hold: { si1: 1 }, safe: { z: 1 } });
      await build(undefined, join(folder, 'out'), {
        soc: await readSoc(join(dft, 'soc.yaml')),
        format: 'raw',
        effort: 'quick',
      });
      const accesses = await accessesOf(join(folder, 'out'));
      expect(compileBench(dft)(accesses)).toEqual({
        reads: readsOf(accesses),
        errors: [],
        pins: '11',
        outputs: ['00100'],
      });
    },
  );

  it("is the user's core with test mode low, without a clock or a reset for the port", async () => {
    const { folder, dft } = await wrapped();
    const inputs =
      '.clk(i[0]), .clk2(i[1]), .rst_n(i[2]), .se(j[0]), .si1(j[1]), .si2(j[2]), .x(j[4:3]), .\\odd$name[0] (j[5])';
    const pins = (o) => `${inputs}, .pad(${o}[0]), .y(${o}[2:1]), .z(${o}[3]), .so1(${o}[4]), .so2(${o}[5])`;
    writeFileSync(
      join(folder, 'given.v'),
      stitchedCore().replace('module core', 'module given').replaceAll('driver', 'driver2'),
    );
    writeFileSync(
      join(folder, 'both.v'),
      `module both;
        reg [2:0] i = 4; reg [6:0] j = 1; wire [5:0] one, two; integer known = 0;
        given a (${pins('one')});
        core_selftest b (${pins('two')}, .st_test_mode(1'b0));
        assign one[0] = a.d === 0 ? j[6] : 1'bz, two[0] = a.d === 0 ? j[6] : 1'bz;
        initial begin
          repeat (5) begin #1 i = 7; #1 i = 4; end
          repeat (2000) begin
            #1 j = $random; #1 i = i ^ (1 << {$random} % 3); #1 known = known + (^one[2:0] !== 1'bx);
            if (one !== two) $display("%b %b", one, two);
          end
          $display("%0d", known);
        end
      endmodule`,
    );
    expect(run('iverilog', ['-s', 'both', '-o', 'both', 'both.v', 'given.v', ...filesOf(dft)], folder)).toEqual(QUIET);
    expect(run('vvp', ['-n', 'both'], folder).output).toBe('2000\n');
  });
});

describeWith(['verilator', 'yosys'], 'the Verilog of a self-test', () => {
  const core = `module core (input clk, input se, input si, input [2:0] a, output y, output so);
    reg p, q;
    always @(posedge clk) {p, q} <= se ? {si, p} : {^a, p ^ q};
    assign {y, so} = {p & a[0], q};
  endmodule`;

  it.each([
    ['apb', {}],
    ['ahb', { captureCycles: 2 }],
    ['wishbone', { launch: 'shift', atSpeedPins: true }],
  ])("passes Verilator's lint and synthesizes without a latch, on %s with %j", async (bus, options) => {
    const folder = scratchFolder({ 'core.v': core });
    await insert(join(folder, 'core.v'), folder, { bus, ...options });
    const files = filesOf(folder);
    writeFileSync(join(folder, 'core.vlt'), '`verilator_config\nlint_off -file "*core_scan.v"\n');
    const flags = ['--lint-only', '-Wall', '--default-language', '1364-2005', '--top-module', 'core_selftest'];
    expect(run('verilator', [...flags, 'core.vlt', ...files], folder)).toEqual(QUIET);
    const script = 'synth -flatten -noabc -top core_selftest; check -assert; select -assert-none t:*LATCH*';
    expect(run('yosys', ['-q', '-p', script, ...files], folder)).toEqual(QUIET);
  });
});

describeWith(['yosys', 'sta', corpus], 'the timing constraints', () => {
  function synthesize(dft) {
    writeFileSync(join(dft, 'cells.lib'), gunzipSync(readFileSync(corpusPath('netlists/sky130hd_tt.lib.gz'))));
    const script =
      'synth -noabc -top core_selftest; dfflibmap -liberty cells.lib; abc -fast -liberty cells.lib; opt_clean -purge; write_verilog -noattr -noexpr -simple-lhs mapped.v';
    expect(run('yosys', ['-q', '-p', script, ...filesOf(dft)], dft).status).toBe(0);
  }

  function analyse(dft, mode, reports) {
    const commands = [
      'read_liberty cells.lib',
      'read_verilog mapped.v',
      'link_design core_selftest',
      `read_sdc ${mode}.sdc`,
    ];
    writeFileSync(join(dft, 'sta.tcl'), [...commands, ...reports].join('\n'));
    return run('sta', ['-no_splash', '-exit', 'sta.tcl'], dft).output;
  }

  it('give OpenSTA the test clocks in test mode only, and no path from a pin of the core', async () => {
    const { dft } = await wrapped();
    synthesize(dft);
    const reports = [
      'set_input_delay -clock st_pclk 1 rst_n',
      'report_clock_properties',
      'report_checks -from rst_n -format end',
    ];
    const [test, functional] = ['test', 'functional'].map((mode) => analyse(dft, mode, reports));
    expect(test.match(/^st_pulser\d +20.00 +0.00 +5.00 /gm)).toHaveLength(2);
    expect(test).toContain('No paths found');
    expect(functional).not.toContain('st_pulser');
    expect(test + functional).not.toMatch(/Error|Warning/);
  });

  it('give one bus clock to the paths from launch to capture, and more to those of the shift', async () => {
    const core =
      'module core (input clk, input a, output y); reg p, q; always @(posedge clk) {p, q} <= {a ^ q, p}; assign y = p & q; endmodule';
    const dft = scratchFolder({ 'core.v': core });
    await insert(join(dft, 'core.v'), dft, { shiftDivider: 4, launch: 'shift' });
    synthesize(dft);
    const paths = [
      ['st_pulser*', 'st_pulser*'],
      ['st_launch_pulser', 'st_pulser*'],
      ['st_pclk', 'st_pulser*'],
      ['st_pulser*', 'st_pclk'],
    ].map(([from, to]) => `report_checks -from [get_clocks ${from}] -to [get_clocks ${to}]`);
    const output = analyse(dft, 'test', paths);
    const captureEdges = [...output.matchAll(/data arrival time\s+[\d.]+ +([\d.]+) +clock/g)].map(([, time]) =>
      Number(time),
    );
    expect(captureEdges, output).toEqual([10, 10, 30, 40]);
    expect(output).not.toMatch(/Error|Warning/);
  });
});

describeWith(['arm-none-eabi-gcc'], "a user's own firmware", () => {
  it('runs the test twice without a reset, on the recorded chip and on the netlist', async () => {
    const { folder, dft, image } = await wrapped();
    await image();
    const source = join(folder, 'out/source');
    const main = `#include "selftest.h"
      static uint32_t work[SELFTEST_WORK_WORDS];
      void entry(void) { selftest_run(work); selftest_run(work); *(volatile uint32_t *)0x40000018 = 1; }
      __attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {(void (*)(void))0x20000400, entry};`;
    writeFileSync(join(folder, 'main.c'), main);
    writeFileSync(
      join(folder, 'link.ld'),
      'SECTIONS { .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } .bss 0x20000000 : { *(.bss*) } }',
    );
    const routines = ['payload', 'identity', 'raw', 'signature'].map((name) => join(source, `${name}.c`));
    const flags = [
      '-mcpu=cortex-m0plus',
      '-Os',
      '-nostdlib',
      '-Wl,-e,entry',
      '-Tlink.ld',
      `-I${source}`,
      '-o',
      'twice.elf',
    ];
    expect(run('arm-none-eabi-gcc', [...flags, 'main.c', ...routines], folder).status).toBe(0);
    for (const netlist of [undefined, join(dft, 'core_scan.v')]) {
      const { notes } = await verify(join(folder, 'out'), { image: join(folder, 'twice.elf'), netlist });
      expect(notes).toContain('24 captures more than there are vectors');
    }
  });
});
