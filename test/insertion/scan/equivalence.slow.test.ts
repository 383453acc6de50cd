/** Inserted designs against the given ones, in Yosys and in Icarus. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { insertScan } from '../../../src/insertion/insert-scan.js';
import { supplyLevelOf } from '../../../src/netlist/physical-cells.js';
import { readLibraries } from '../../../src/netlist/read-libraries.js';
import { readVerilog } from '../../../src/netlist/verilog/read-verilog.js';
import { writeVerilog } from '../../../src/netlist/verilog/write-verilog.js';
import { flatten } from '../../../src/simulation/flatten/flatten.js';
import { readSource } from '../../../src/text/source.js';
import { corpus, corpusPath } from '../../support/environment.js';
import { describeWith } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { expectTestable, inserted } from './checks.js';
import { DESIGNS } from './designs.js';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const addedInputs = ({ pins, chains }) => [
  pins.testClock,
  pins.scanEnable,
  ...pins.controls,
  ...chains.map(({ scanIn }) => scanIn),
];

/** Yosys's models have no supply pins, and there are none of the cells that drive nothing. */
function forYosys(design, name) {
  const items = design.top.items.flatMap((item) => {
    if (item.kind !== 'instance') return item;
    const connections = item.connections.filter(({ pin }) => supplyLevelOf(pin) === undefined);
    return connections.every(({ pin }) => pin === 'DIODE') ? [] : { ...item, connections };
  });
  return writeVerilog({ ...design, modules: new Map([[name, { ...design.top, name, items }]]) });
}

const RAM = `(* blackbox *)
  module RAM32(input CLK, EN0, input [4:0] A0, input [31:0] Di0, output [31:0] Do0, input [3:0] WE0); endmodule`;

/** Storage and the macro become ports, so their data, clocks, sets and clears are all proved equal. */
function proof(result) {
  const added = [result.pins.testMode, ...addedInputs(result), ...result.chains.map(({ scanOut }) => scanOut)];
  return `read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch cells.lib
    read_verilog both.v; hierarchy -top pair; delete pair; flatten gold gate
    rename -wire gold/t:$_D* gate/t:$_D*
    cd gate; delete -port ${added.join(' ')}
    connect -nounset -set ${result.pins.testMode} 1'b0; setundef -undriven -anyseq; cd
    opt_expr -keepdc gold gate; opt_clean -purge gold gate
    expose -evert gold/t:$_D* gate/t:$_D* gold/t:RAM32 gate/t:RAM32
    miter -equiv -flatten gold gate miter; hierarchy -top miter; opt_merge; opt_expr; opt_clean
    tee -o verdict sat -verify -prove trigger 0 miter`;
}

/** The Liberty file's text, less the cells that no netlist here has. Yosys reads the whole slowly. */
function usedCells(liberty, netlists) {
  const [head, ...cells] = liberty.split(/(?=\bcell \()/);
  const used = cells.slice(0, -1).filter((cell) => netlists.includes(`${/\w+__\w+/.exec(cell)[0]} `));
  return [head, ...used, cells.at(-1)].join('');
}

describeWith([corpus, 'yosys'], 'taped-out netlists', () => {
  const file = corpusPath('netlists/sky130hd_tt.lib.gz');
  const libraries = readLibraries([file]);
  const liberty = gunzipSync(readFileSync(file)).toString();

  it.each(readdirSync(corpusPath('designs/openlane')))(
    '%s is testable, and the same with test mode off',
    async (name) => {
      const source = await readSource(corpusPath('designs/openlane', name));
      const design = readVerilog([source], (await libraries).library, { blackBoxes: new Set(['RAM32']) });
      const result = insertScan(design, { chains: 4 });
      expectTestable(result, flatten(result.design));
      const both = [
        forYosys(design, 'gold'),
        forYosys(result.design, 'gate'),
        RAM,
        'module pair; gold a(); gate b(); endmodule',
      ].join('\n');
      const cwd = scratchFolder({ 'both.v': both, 'cells.lib': usedCells(liberty, both), 'proof.ys': proof(result) });
      run(cwd, 'yosys', '-q', 'proof.ys');
      expect(readFileSync(join(cwd, 'verdict'), 'utf8')).toContain('no model found: SUCCESS');
      if (!name.includes('timer')) return;
      // The proof must see a clock that is wrong, and nothing else.
      const wrong = both.replace(/(mux2_1 \w+ \(\.A0\()clk\)/, '$1ena)');
      expect(wrong).not.toBe(both);
      writeFileSync(join(cwd, 'both.v'), wrong);
      expect(() => run(cwd, 'yosys', '-q', 'proof.ys')).toThrow('proof did fail');
    },
  );
});

/** The XOR makes a floating input unknown, as any gate before the pin would. */
const flop = (name, ports, edge, next, shown = 'assign Q = s;') =>
  `module ${name}(input ${ports}); reg s; always @(${edge}) s <= (${next}) ^ 1'b0; ${shown} endmodule`;

/** Of cells.lib, written apart from it. */
const MODELS = `
  module INV(input A, output Y); assign Y = !A; endmodule
  module BUF(input A, output Y); assign Y = A; endmodule
  module NAND2(input A, B, output Y); assign Y = !(A & B); endmodule
  module NOR2(input A, B, output Y); assign Y = !(A | B); endmodule
  module MUXI(input S, I0, I1, output Y); assign Y = !(S ? I1 : I0); endmodule
  module TBUF(input A, ENB, output Y); bufif0 (Y, A, ENB); endmodule
  ${flop('DFF', 'D, CK, output Q', 'posedge CK', 'D')}
  ${flop('DFFN', 'D, CK, output Q', 'negedge CK', 'D')}
  ${flop('DFFQN', 'D, CK, output QN', 'posedge CK', 'D', 'assign QN = !s;')}
  ${flop('DFFE', 'D, E, CK, output Q', 'posedge CK', 'E ? D : s')}
  ${flop('DFFRS', 'D, CK, RN, SN, output Q', 'posedge CK or negedge RN or negedge SN', '!RN ? 0 : !SN ? 1 : D')}
  ${flop('TESTFF', 'CP, DATA, SI, SEN, output OUT', 'posedge CP', 'SEN ? DATA : SI', 'assign OUT = s;')}
  module LATCH(input D, G, output reg Q); always @* if (G) Q <= D; endmodule
  module GATE(input CK, E, TE, output GCK); reg s; always @* if (!CK) s <= E | TE; assign GCK = CK & s; endmodule
  module GATEN(input CK, E, output GCK); reg s; always @* if (CK) s <= E; assign GCK = CK | !s; endmodule`;

/**
 * `off` has test mode low and noise on the added inputs, and must follow `given` once that is known. `on` starts
 * unknown in test mode, with noise on the core's inputs: it must pass a sequence through its chain, and capture no x.
 */
function testbench(result) {
  const {
    pins,
    chains: [{ scanIn, scanOut, cells }],
  } = result;
  const core = '.clk(in[0]), .rst(in[1]), .a(in[9:2])';
  const noisy = addedInputs(result).map((name, bit) => `.${name}(noise[${bit}])`);
  const controls = pins.controls.map((name, bit) => `, .${name}(noise[${bit}])`).join('');
  return `module bench;
    reg [9:0] in; reg [7:0] noise; reg clock = 0, enable = 1, bit_in; reg [${cells.length - 1}:0] sent;
    wire [3:0] want, got, shown; wire bit_out; integer step, bit_, compared = 0, wrong = 0, flip;
    given given(${core}, .y(want));
    core off(${core}, .y(got), .${pins.testMode}(1'b0), ${noisy.join(', ')});
    core on(${core}, .y(shown), .${pins.testMode}(1'b1), .${pins.testClock}(clock), .${pins.scanEnable}(enable),
      .${scanIn}(bit_in), .${scanOut}(bit_out)${controls});
    task pulse; begin #1 clock = 1; #1 clock = 0; #1; end endtask
    task shift; begin bit_in = $random; in = $random; noise = $random; pulse; sent = {sent, bit_in}; end endtask
    initial begin
      #1 in = 0; noise = 0;
      for (step = 0; step < 4000; step = step + 1) begin
        #1 flip = {$random} % 14; in = in ^ (1 << (flip < 10 ? flip : 0));
        #1 noise = $random;
        #1 if (step > 1000) begin compared = compared + (^want !== 1'bx); wrong = wrong + (want !== got); end
      end
      for (step = 0; step < 60; step = step + 1) begin
        repeat (${cells.length}) begin if (step > 0 && bit_out === 1'bx) wrong = wrong + 1; shift; end
        repeat (${cells.length}) begin if (bit_out !== sent[${cells.length - 1}]) wrong = wrong + 1; shift; end
        enable = 0; #1 if (^shown === 1'bx) wrong = wrong + 1;
        pulse; enable = 1; #1;
      end
      $display("%0d %0d", compared, wrong);
    end
  endmodule`;
}

describeWith(['iverilog'], 'designs that break the rules, in four-valued simulation', () => {
  it.each(Object.keys(DESIGNS))('%s', async (name) => {
    const result = await inserted(DESIGNS[name]);
    const given = DESIGNS[name].replace('module core', 'module given').replace(/\b(driver|pair|bit1)\b/g, 'given_$1');
    const cwd = scratchFolder({ 'all.v': [MODELS, given, result.verilog, testbench(result)].join('\n') });
    run(cwd, 'iverilog', '-s', 'bench', 'all.v');
    const [compared, wrong] = run(cwd, 'vvp', '-n', 'a.out').split(' ').map(Number);
    expect(compared).toBeGreaterThan(100);
    expect(wrong).toBe(0);
  });
});
