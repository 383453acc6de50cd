/** Yosys reads the original and the written netlist for itself, and proves them equivalent. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { wireReference } from '../../src/netlist/edit.js';
import { readDesign } from '../../src/netlist/read-design.js';
import { writeVerilog } from '../../src/netlist/verilog/write-verilog.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { fixture, randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { BENCH, designFrom, HIERARCHY, ODD_NAMES, REGISTERS } from './designs.js';

const PROVEN = { status: 0, stderr: expect.not.stringContaining('ERROR') };
const UNPROVEN = { status: 1, stderr: expect.stringMatching(/Found \d+ unproven \$equiv cells/) };

const textOf = (file) => String(file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file));

/** The fixture's library is in styles that Yosys does not read. */
const CELL_MODELS = `
module NAND2(input A, B, output Y); assign Y = ~(A & B); endmodule
module NOR2(input A, B, output Y); assign Y = ~(A | B); endmodule
module HALF(input A, B, output S, C); assign {C, S} = A + B; endmodule
module DFF(input D, CK, output reg Q); always @(posedge CK) Q <= D; endmodule`;

/** Clocks become ordinary inputs, so that a wrong clock or edge fails the proof too. */
function prove(original, design, liberty = undefined) {
  const cwd = scratchFolder({ 'gold.v': original, 'gate.v': writeVerilog(design), 'cells.v': CELL_MODELS });
  const { name } = design.top;
  const load = (side) => [
    liberty ? `read_liberty -ignore_miss_func "${liberty}"` : 'read_verilog cells.v',
    `read_verilog -icells ${side}.v; hierarchy -check -top ${name}; proc; flatten; tribuf -formal; chformal -remove`,
    `opt_clean; rename ${name} ${side}; design -stash ${side}`,
  ];
  const script = [
    ...load('gold'),
    ...load('gate'),
    'design -copy-from gold gold; design -copy-from gate gate; equiv_make gold gate both; hierarchy -top both',
    'opt_merge -share_all; opt_clean; clk2fflogic; equiv_simple -short -undef; equiv_induct -undef -seq 2; equiv_status -assert',
  ];
  const { status, stderr } = spawnSync('yosys', ['-q', '-p', script.join('; ')], { cwd, encoding: 'utf8' });
  return { status, stderr };
}

/** Written here from the generator's own lists, since Yosys does not read `.bench`. */
function benchAsVerilog({ inputs, outputs, states, next, gates }) {
  const OPERATORS = { AND: '&', NAND: '~&', OR: '|', NOR: '~|', XOR: '^', XNOR: '~^', NOT: '~', BUFF: '' };
  return `module netlist(input ${inputs}, clock, output ${outputs});
    ${states.map((state, index) => `reg ${state}; always @(posedge clock) ${state} <= ${next[index]};`).join('\n')}
    ${gates.map(({ name, kind, reads }) => `assign ${name} = ${OPERATORS[kind]}{${reads}};`).join('\n')}
    endmodule`;
}

describeWith(['yosys'], 'written Verilog is equivalent', () => {
  it.each([
    ['every kind of expression', textOf(fixture('expressions.v'))],
    ['a hierarchy of cells', HIERARCHY],
    ['odd names', ODD_NAMES],
    ['registers and latches', REGISTERS],
  ])('to a netlist with %s', async (_, text) => {
    expect(prove(text, await designFrom(text))).toEqual(PROVEN);
  });

  it('to a .bench file', async () => {
    const bench = randomBench({ seed: 3, outputs: 1 });
    expect(prove(benchAsVerilog(bench), await designFrom(bench.text))).toEqual(PROVEN);
  });

  it('to a .bench file with odd names and ports', async () => {
    const original = String.raw`module netlist(input \1 , \and , clock_1, output \1_out , \y.0 );
      reg clock;
      always @(posedge clock_1) clock <= \y.0 ;
      assign \1_out = \1 , \y.0 = (\1 & \and & clock) ^ clock;
      endmodule`;
    expect(prove(original, await designFrom(BENCH))).toEqual(PROVEN);
  });

  it.each([
    ['swaps a cell', HIERARCHY, ({ modules }) => Object.assign(modules.get('stage').items[0], { type: 'NOR2' })],
    [
      'moves a clock pin',
      HIERARCHY,
      ({ top }) => Object.assign(top.items[1].connections[1], { value: wireReference('a', 0) }),
    ],
    ['turns an edge', REGISTERS, ({ top }) => Object.assign(top.items.at(-2).edges[0], { rising: true })],
  ])('no longer after an edit that %s', async (_, text, edit) => {
    const design = await designFrom(text);
    edit(design);
    expect(prove(text, design)).toEqual(UNPROVEN);
  });
});

describeWith(['iverilog'], 'Icarus compiles written Verilog', () => {
  it.each([textOf(fixture('expressions.v')), HIERARCHY, REGISTERS, BENCH])('case %#', async (text) => {
    const written = `\`default_nettype none\n${writeVerilog(await designFrom(text))}`;
    const cwd = scratchFolder({ 'cells.v': CELL_MODELS, 'written.v': written });
    const outcome = spawnSync('iverilog', ['-g2005', '-tnull', 'cells.v', 'written.v'], { cwd, encoding: 'utf8' });
    expect(outcome).toMatchObject({ status: 0, stderr: '' });
  });
});

describeWith(['yosys', corpus], 'written Verilog is equivalent to the corpus design', () => {
  it.each([
    ['netlists/fan-s5378.v', 'netlists/fan-cells.lib'],
    ['designs/small-cpu.v.gz', 'designs/saed32-functions.lib'],
  ])('%s', async (netlist, library) => {
    const [file, liberty] = [corpusPath(netlist), corpusPath(library)];
    expect(prove(textOf(file), await readDesign(file, { liberty: [liberty] }), liberty)).toEqual(PROVEN);
  });
});
