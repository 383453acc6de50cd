/** Taped-out OpenLane netlists, against Icarus on the cell models that Yosys writes from the same Liberty file. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readDesign } from '../../src/netlist/read-design.js';
import { readVerilog } from '../../src/netlist/verilog/read-verilog.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { findTestPins } from '../../src/simulation/test-pins.js';
import { readSource } from '../../src/text/source.js';
import { randomCubeStrings } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const VECTORS = 24;
const LIBERTY = corpusPath('netlists/sky130hd_tt.lib.gz');
const FOLDER = corpusPath('designs/openlane');
const textOf = (file) => gunzipSync(readFileSync(file)).toString();

/** Yosys's models have no supply pins, and there are none of the cells that the Liberty file lacks. */
const withoutSupplies = (netlist) =>
  netlist
    .replace(/^ \w+__(decap|fill|tap|diode)\w* [^;]*;/gm, '')
    .replace(/\.(VPWR|VGND|VPB|VNB)\(\w+\),?/g, '')
    .replace(/,\s*\);/g, ');');

/** A set or a clear acts on what was loaded behind its back, too. */
const withLoading = (models) =>
  models.replace(/^ {4}if \(!(RE)?SET_B\) IQ <= 1'h\d;\n.*\n/gm, (body) => {
    return `${body}  always @(negedge bench.loading) ${body.split('\n')[0]}\n`;
  });

/** The RAM's outputs float, which Icarus reads as x. */
const RAM =
  'module RAM32(input CLK, EN0, input [4:0] A0, input [31:0] Di0, output [31:0] Do0, input [3:0] WE0); endmodule';

function writeModels() {
  const cwd = scratchFolder({ 'cells.lib': textOf(LIBERTY) });
  const script = 'read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch cells.lib';
  execFileSync('yosys', ['-q', '-p', `${script}; write_verilog -noattr cells.v`], { cwd, stdio: 'pipe' });
  return withLoading(readFileSync(join(cwd, 'cells.v'), 'utf8'));
}

function writeBench(circuit, inputs, clocks, rows) {
  const states = circuit.flipFlops.map(({ name }) => `dut.\\${name} .IQ`);
  const columns = [...inputs.map(({ name }) => name), ...states];
  const bitOf = (column) => `row[${column}]`;
  const pulse = (level) => clocks.map(({ name }) => `${name} = ${level};`).join(' ');
  const ports = 'clk, ena, rst_n, ui_in, uio_in, uio_oe, uio_out, uo_out';
  return `module bench;
    reg clk, ena, rst_n, loading; reg [7:0] ui_in, uio_in; wire [7:0] uio_oe, uio_out, uo_out;
    reg [0:${columns.length - 1}] row; reg [23:0] seen;
    ${states.map((_, flop) => `wire load${flop} = ${bitOf(inputs.length + flop)};`).join('\n')}
    ${circuit.name} dut(${ports.replace(/\w+/g, '.$&($&)')});
    task apply; begin
      loading = 1; ${pulse(0)} ${inputs.map(({ name }, column) => `${name} = ${bitOf(column)};`).join(' ')}
      ${states.map((state, flop) => `force ${state} = load${flop};`).join('\n')}
      #1 ${states.map((state) => `release ${state};`).join('\n')}
      #1 loading = 0;
      #1 seen = {${circuit.outputs.map(({ name }) => name)}}; ${pulse(1)} #1 ${pulse(0)}
      #1 $display("%b%b %b", row[0:${inputs.length - 1}], {${states}}, seen);
    end endtask
    initial begin ${rows.map((row) => `row = ${row.length}'b${row}; apply;`).join('\n')} end
    endmodule ${RAM}`;
}

describeWith(['iverilog', 'yosys', corpus], 'OpenLane netlists', () => {
  const shared = {};

  it.each(corpus.present ? readdirSync(FOLDER) : [])('%s captures what Icarus does', async (file) => {
    shared.models ??= writeModels();
    shared.library ??= (await readDesign(join(FOLDER, file), { liberty: [LIBERTY] })).library;
    const text = await readSource(join(FOLDER, file));
    const circuit = flatten(readVerilog([text], shared.library, { blackBoxes: new Set(['RAM32']) }));
    const clockNodes = findTestPins(circuit).clocks;
    const clocks = circuit.inputs.filter(({ node }) => clockNodes.has(node));
    const inputs = circuit.inputs.filter(({ node, supply }) => !clockNodes.has(node) && supply === undefined);
    const rows = randomCubeStrings({ vectors: VECTORS, cells: inputs.length + circuit.flipFlops.length, density: 1 });

    const cwd = scratchFolder({ 'cells.v': shared.models, 'core.v': withoutSupplies(text.bytes.toString()) });
    writeFileSync(join(cwd, 'bench.v'), writeBench(circuit, inputs, clocks, rows));
    execFileSync('iverilog', ['-s', 'bench', '-o', 'bench', 'bench.v', 'core.v', 'cells.v'], { cwd, stdio: 'pipe' });
    const theirs = execFileSync('vvp', ['bench'], { cwd, encoding: 'utf8' }).trim().split('\n');

    const count = { known: 0, unknown: 0, wrong: 0 };
    for (const [vector, ours] of respond(circuit, rows).entries()) {
      for (let place = inputs.length; place < ours.length; place++) {
        if (ours[place] === ' ') continue;
        count[ours[place] === 'X' ? 'unknown' : 'known']++;
        if (ours[place] !== 'X' && ours[place] !== theirs[vector][place]) count.wrong++;
      }
    }
    process.stderr.write(`${file}: ${count.known} known bits, ${count.wrong} wrong, ${count.unknown} unknown\n`);
    expect(count.wrong).toBe(0);
    expect(count.known).toBeGreaterThan(count.unknown);
  });
});
