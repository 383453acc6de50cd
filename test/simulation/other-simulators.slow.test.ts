import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readLiberty } from '../../src/netlist/liberty/read-liberty.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { readSource } from '../../src/text/source.js';
import { randomCubeStrings } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { designOf, fixture, respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

/** The lines that a test bench prints, with Z as X. */
function runIcarus(bench, ...sources) {
  const cwd = scratchFolder({ 'bench.v': bench });
  execFileSync('iverilog', ['-o', 'bench', 'bench.v', ...sources], { cwd, stdio: 'pipe' });
  return execFileSync('vvp', ['bench'], { cwd, encoding: 'utf8' }).trim().replace(/[xz]/g, 'X').split('\n');
}

const literal = (row) => `${row.length}'b${row}`;
const outputsOnly = (responses) => responses.map((line) => line.split(' ')[1]);

describeWith(['iverilog'], 'Icarus Verilog', () => {
  it('gives the same for every kind of expression, unknowns included', async () => {
    const rows = [1, 0.85].flatMap((density) => randomCubeStrings({ vectors: 300, cells: 9, density }));
    const steps = rows.map((row) => `in = ${literal(row)}; #9 $display("%b", y);`);
    const bench = `\`timescale 1ns / 1ps
      module bench; reg [8:0] in; wire [47:0] y; expressions dut (in[8:5], in[4:1], in[0], y);
      initial begin ${steps.join('\n')} end endmodule`;
    expect(outputsOnly(respond(await readNetlist(fixture('expressions.v')), rows))).toEqual(
      runIcarus(bench, fixture('expressions.v')),
    );
  });
});

/** Synthesizes registers.v, and compares our simulation of the netlist with Icarus's of the source. */
async function expectSameAsSource(script, liberty, cellNames) {
  const cwd = scratchFolder();
  execFileSync('yosys', ['-q', '-p', `read_verilog ${fixture('registers.v')}; ${script} out.v`], {
    cwd,
    stdio: 'pipe',
  });
  const circuit = await readNetlist(join(cwd, 'out.v'), { liberty });
  const inputs = ['rst_n', 'set', 'clear', 'enable', 'data[3]', 'data[2]', 'data[1]', 'data[0]'];
  const design = designOf(
    cellNames,
    inputs.map((name) => `input ${name}`),
    [{ clk: 0, pulses: ['clk'] }],
  );
  const rows = randomCubeStrings({ vectors: 300, cells: 17, density: 1 });
  const state = '{dut.total, dut.count, dut.flag, dut.late}';
  const steps = rows.map(
    (row) => `in = 8'h80; #1 ${state} = ${literal(row.slice(0, 9))}; #1 in = ${literal(row.slice(9))};
      #1 seen = out; clk = 1; #1 clk = 0; #1 $display("%b%b %b", ${state}, in, seen);`,
  );
  const bench = `module bench; reg clk = 0; reg [7:0] in; reg [5:0] seen; wire [5:0] out;
    registers dut (clk, in[7], in[6], in[5], in[4], in[3:0], out[5:1], out[0]);
    initial begin ${steps.join('\n')} end endmodule`;
  expect(respond(circuit, rows, design)).toEqual(runIcarus(bench, fixture('registers.v')));
}

const REGISTERS = ['total[3]', 'total[2]', 'total[1]', 'total[0]', 'count[2]', 'count[1]', 'count[0]', 'flag', 'late'];

describeWith(['yosys', 'iverilog'], "Yosys's output behaves as its source does", () => {
  it.each([
    ['as expressions and always blocks', 'synth -top registers; write_verilog'],
    ['as its own cells', 'synth -flatten -top registers; abc -g cmos4; opt_clean; write_verilog -noexpr'],
    ['with the flip-flops of a library', `synth -top registers; dfflibmap -liberty LIB; opt_clean; write_verilog`],
  ])('%s', (_, script) =>
    expectSameAsSource(script.replaceAll('LIB', fixture('cells.lib')), [fixture('cells.lib')], REGISTERS),
  );
});

describeWith(['yosys', 'iverilog', corpus], 'the sky130 library', () => {
  const packed = corpusPath('netlists', 'sky130hd_tt.lib.gz');
  const unpack = () => join(scratchFolder({ 'sky.lib': gunzipSync(readFileSync(packed)) }), 'sky.lib');

  it('maps a design that behaves as its source does', () => {
    const library = unpack();
    const script = `synth -top registers; dfflibmap -liberty ${library}; abc -liberty ${library}; opt_clean; write_verilog`;
    return expectSameAsSource(script, [packed], REGISTERS);
  });

  it('has the functions that Yosys reads from it, in every combinational cell', async () => {
    const cells = [...readLiberty(await readSource(packed))].map(([name, compile]) => ({ name, ...compile() }));
    const combinational = cells.filter(
      ({ name, outputs }) => !/__(s?e?df|s?dl[^y]|lpflow)/.test(name) && outputs.every(({ threeState }) => !threeState),
    );
    let outputs = 0;
    const instances = combinational.map((cell, index) => {
      const isOutput = (pin) => cell.outputs.some((output) => output.pin === pin);
      const inputs = cell.pins.filter((pin) => !isOutput(pin));
      const pins = cell.pins.map(
        (pin) => `.${pin}(${isOutput(pin) ? `y[${outputs++}]` : `a[${inputs.indexOf(pin)}]`})`,
      );
      return `${cell.name} u${index} (${pins.join(', ')});`;
    });
    expect(outputs).toBeGreaterThan(300);
    const cwd = scratchFolder();
    writeFileSync(
      join(cwd, 'all.v'),
      `module all(input [5:0] a, output [${outputs - 1}:0] y);\n${instances.join('\n')}\nendmodule`,
    );
    const script = `read_liberty -ignore_miss_func ${unpack()}; read_verilog all.v; hierarchy -top all; write_verilog out.v`;
    execFileSync('yosys', ['-q', '-p', script], { cwd, stdio: 'pipe' });
    const rows = Array.from({ length: 64 }, (_, row) => row.toString(2).padStart(6, '0'));
    const bench = `module bench; reg [5:0] a; wire [${outputs - 1}:0] y; all dut (a, y);
      initial begin ${rows.map((row) => `a = ${literal(row)}; #1 $display("%b", y);`).join('\n')} end endmodule`;
    const circuit = await readNetlist(join(cwd, 'all.v'), { liberty: [packed] });
    expect(outputsOnly(respond(circuit, rows))).toEqual(runIcarus(bench, join(cwd, 'out.v')));
  });
});
