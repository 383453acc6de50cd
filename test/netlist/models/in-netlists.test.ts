import { join } from 'node:path';
import { expect, it } from 'vitest';
import { allFaults } from '../../../src/faults/collapse.js';
import { writeVerilog } from '../../../src/netlist/verilog/write-verilog.js';
import { readNetlist } from '../../../src/simulation/read-netlist.js';
import { circuitOf, fixture, respond } from '../../support/netlists.js';
import { scratchFolder } from '../../support/scratch.js';
import { designFrom } from '../designs.js';
import { allRows } from './cells.js';
import { BANKS, CARRYING } from './samples.js';

const [MODELS, LIBERTY] = ['models.v', 'models.lib'].map((name) => ({ liberty: [fixture(name)] }));
const outputsOf = (circuit, rows) => respond(circuit, rows).map((line) => line.split(' ')[1]);
const withLibrary = (netlist, text) => circuitOf(netlist, { liberty: [join(scratchFolder({ text }), 'text')] });

it('gives the same responses and the same faults from Verilog and from Liberty', async () => {
  const netlist = `module m(input ck, rn, a, b, output y, z);
    GATE_RISING gate (.CK(ck), .E(a), .TE(b), .GCK(gated));
    MUX mux (.A(a), .B(q0), .S(b), .Y(d));
    DFF_TWINS first (.D(d), .CK(ck), .R(rn), .S(a), .Q(q0), .QN(z));
    DFF_FALLING second (.D(q0), .CKN(ck), .SN(rn), .Q(q1));
    DFF_LATCHES third (.D(q1), .CK(gated), .R(1'b0), .Q(q2));
    AOI21 last (.A(q1), .B(q2), .C(b), .Y(y));
  endmodule`;
  const [ours, theirs] = await Promise.all([MODELS, LIBERTY].map((library) => circuitOf(netlist, library)));
  const rows = [...allRows(6), 'X01010', '1X0110', '10XX01'];
  expect(respond(ours, rows)).toEqual(respond(theirs, rows));
  expect(respond(ours, rows).slice(0, 64).join('')).not.toContain('X');
  expect(ours.netNames.filter(Boolean).sort()).toEqual(theirs.netNames.filter(Boolean).sort());
  expect(allFaults(ours).size).toBe(allFaults(theirs).size);
});

it("connects by position in the model's order, with its supplies", async () => {
  const top = (body) => `module m(input a, b, output y); supply1 high; supply0 low; ${body} endmodule`;
  const circuit = await circuitOf(top('POWERED_AND u (y, high, low, n, b); POWERED_INV v (n, a);'), MODELS);
  expect([outputsOf(circuit, allRows(2)).join(''), circuit.notes]).toEqual(['0100', []]);
  expect((await circuitOf(top('POWERED_AND u (y, low, low, a, b);'), MODELS)).notes).toEqual([
    expect.stringMatching(/taken to be on/),
  ]);
  await expect(circuitOf(top('TRISTATE u (y, a, b, b);'), MODELS)).rejects.toThrow(/has only 3 ports/);
});

it.each([
  ['Liberty', BANKS],
  ['Verilog', 'module BUSED (input G, input [1:0] D, output reg [1:0] Q); always @* if (G) Q = D; endmodule'],
])('connects the buses of a cell from %s', async (_, library) => {
  const top = (data) => `module m(input a, b, output y, z); BUSED u (.G(1'b1), .D(${data}), .Q({y, z})); endmodule`;
  expect(outputsOf(await withLibrary(top('{a, b}'), library), allRows(2))).toEqual(allRows(2));
  await expect(withLibrary(top('a'), library)).rejects.toThrow(/pin D of BUSED/);
});

it('needs no model of a cell that a module replaces, or that is a black box', async () => {
  const library = 'module ODD (output Y, input A); tran (Y, A); endmodule';
  const top = 'module m(input a, output y); ODD u (.A(a), .Y(y)); endmodule';
  const replaced = await withLibrary(`${top} module ODD (output Y, input A); not (Y, A); endmodule`, library);
  expect(outputsOf(replaced, ['0'])).toEqual(['1']);
  await expect(withLibrary(top, library)).rejects.toThrow(/cell ODD cannot be read.*\n.*--black-box ODD/);
  const boxed = await circuitOf(top, { liberty: [join(scratchFolder({ library }), 'library')], blackBoxes: ['ODD'] });
  expect(outputsOf(boxed, ['0'])).toEqual(['X']);
});

it('reads a netlist with macros, UDPs and models of its own, also as it writes it back', async () => {
  const rows = ['0000', '1000', '1010', '0111'];
  for (const text of [CARRYING, writeVerilog(await designFrom(CARRYING))]) {
    const circuit = await circuitOf(text);
    expect(respond(circuit, rows)).toEqual(['0001 10', '1000 00', '1011 10', '0110 01']);
    expect(circuit.netNames.join()).not.toContain('inner');
  }
});

it('takes macros and models from other netlist files, and locates errors in the right one', async () => {
  const folder = scratchFolder({
    swap: '`define SWAPPED',
    top: CARRYING,
    bad: '\n\nmodule b(input a); NONE u (a, a, a); endmodule',
  });
  const files = (...names) => names.map((name) => join(folder, name));
  expect(outputsOf(await readNetlist(files('swap', 'top')), ['1000'])).toEqual(['10']);
  await expect(readNetlist(files('swap', 'top', 'bad'), { top: 'b' })).rejects.toMatchObject({
    location: { file: join(folder, 'bad'), line: 3 },
  });
});

it.each([
  ['hierarchy, if its timing check drives nothing', 'INV u (.A(A), .Y(inner));', '', true],
  ['a cell, if its timing check drives a net', 'not (inner, late);', ', , , , late, ', false],
])('reads a module as %s', async (_, body, delayed, showsInside) => {
  const circuit = await circuitOf(`module part (output Y, input A); ${body} buf (Y, inner);
      specify $setuphold(posedge A, A, 1, 1 ${delayed}); endspecify
    endmodule
    module m (input a, output y); part p (y, a); endmodule`);
  expect(outputsOf(circuit, ['0', '1'])).toEqual(['1', '0']);
  expect(circuit.netNames.includes('p.inner')).toBe(showsInside);
});
