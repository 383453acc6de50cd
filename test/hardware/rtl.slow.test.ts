import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { examplePath, hardwarePath, portFiles, QUIET, run, synthesize } from './verilog-tools.js';

const stitchedCore = [examplePath('rtl/timer_scan.v'), hardwarePath('scan_cell.v')];

describeWith(['verilator'], "Verilator's lint", () => {
  it.each([
    'CHAINS=1 OUTPUTS=0',
    'CHAINS=33 OUTPUTS=70 POLLED=1 SHIFT_DIVIDER=1024',
    'CHAINS=1024',
    'CHAINS=2 SERIALIZERS=1',
    'CHAINS=37 SERIALIZERS=1 POLLED=1 SHIFT_DIVIDER=3',
  ])('finds nothing in the port with %s', (parameters) => {
    const flags = ['--lint-only', '-Wall', '--default-language', '1364-2005', '--top-module', 'scan_port'];
    const overrides = parameters.split(' ').map((parameter) => `-G${parameter}`);
    expect(run('verilator', [...flags, ...overrides, ...portFiles])).toEqual(QUIET);
  });
});

describeWith(['yosys'], 'Yosys', () => {
  it('synthesizes the example SoC without a latch or a warning', () => {
    const sources = [examplePath('rtl/example_soc.v'), ...stitchedCore, ...portFiles];
    expect(synthesize(scratchFolder(), 'example_soc', { CHAINS: 3 }, sources)).toEqual(QUIET);
  });

  it.each([{ SHIFT_DIVIDER: 1025 }, { SHIFT_DIVIDER: 0 }])('refuses a port with %j', (parameters) => {
    const { status, output } = synthesize(scratchFolder(), 'scan_port', parameters, portFiles);
    expect([status, output]).toEqual([1, expect.stringContaining('scan_port_parameter_out_of_range')]);
  });

  it('proves that outside test mode the stitched netlist is the timer of the RTL', () => {
    const script = [
      ...[examplePath('rtl/timer.v'), ...stitchedCore].map((file) => `read_verilog "${file}"`),
      'proc; flatten',
      'cd timer_scan',
      'delete -port i:test_mode i:scan_enable i:clock_enable i:scan_in o:scan_out',
      "connect -nounset -set test_mode 1'b0; connect -nounset -set scan_enable 1'b0",
      "connect -nounset -set clock_enable 3'b111",
      'cd; opt -nodffe -nosdff',
      'equiv_make timer timer_scan both',
      'hierarchy -top both; equiv_simple; equiv_induct; equiv_status -assert',
    ];
    expect(run('yosys', ['-q', '-p', script.join('; ')])).toEqual(QUIET);
  });
});

// Another version of Yosys would choose other gates.
const [yosysVersion] = /Yosys \S+ /.exec(readFileSync(examplePath('core.v'), 'utf8'));
const sameYosys = { name: yosysVersion.trim(), present: run('yosys', ['-V']).output.includes(yosysVersion) };

describeWith([sameYosys], "the example's netlist", () => {
  it("is what its README's command makes of the RTL", () => {
    const folder = scratchFolder();
    cpSync(examplePath('rtl'), join(folder, 'examples/self-test/rtl'), { recursive: true });
    const [command] = /^yosys [^`]*/m.exec(readFileSync(examplePath('README.md'), 'utf8'));
    expect(run('sh', ['-c', command], folder)).toEqual(QUIET);
    expect(readFileSync(join(folder, 'examples/self-test/core.v'), 'utf8')).toBe(
      readFileSync(examplePath('core.v'), 'utf8'),
    );
  });
});
