import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sameCell } from '../../../src/netlist/cell.js';
import { fixture } from '../../support/netlists.js';
import { FORMS } from '../../support/saved-forms.js';
import { scratchFolder } from '../../support/scratch.js';
import { cellOf, libraryIn, libraryOf, runCell, truthTable } from './cells.js';

const UDPS = readFileSync(fixture('models.v'), 'utf8').split('`celldefine')[0];
const model = (body, ports = 'output Y, input A, B') => `module C (${ports});\n${body}\nendmodule\n${UDPS}`;
const compiled = (library) => [...library].map(([name, compile]) => [name, compile()]);

it('compiles each style of model to the cell that Liberty gives, with the same scan pins', async () => {
  const [models, liberty] = await Promise.all(['models.v', 'models.lib'].map((name) => libraryIn(fixture(name))));
  const scanPins = ({ flipFlops, pins }) =>
    flipFlops.map(({ scanEnable, scanIn }) => [scanEnable, pins.includes(scanIn) ? scanIn : typeof scanIn]);
  for (const [name, twin] of compiled(liberty)) {
    expect(sameCell(models.get(name)(), twin), name).toBe(true);
    expect(scanPins(models.get(name)()), name).toEqual(scanPins(twin));
  }
  expect(sameCell(models.get('DFF_TWINS')(), liberty.get('DFF_LATCHES')())).toBe(false);
  expect(sameCell(models.get('SWITCH_NAND')(), liberty.get('RATIOED_NOR')())).toBe(false);
});

it.each(['models.v', 'models.lib'])('reads %s in every encoding and with any line end', async (name) => {
  const text = `/* Zoë, 25 °C */\n${readFileSync(fixture(name), 'utf8')}`;
  const sample = async (content) => {
    const library = await libraryOf(content);
    return [[...library.keys()], ...['AOI21', 'PASS_MUX', 'SCAN_TABLE'].map((cell) => library.get(cell)())];
  };
  const clean = await sample(text);
  for (const [form, save] of Object.entries(FORMS)) expect(await sample(save(text)), form).toEqual(clean);
});

it.each([
  ['the stronger of two drivers', 'buf (weak0, weak1) (n, A); bufif1 (n, 0, B); buf (Y, n);', '0010'],
  ['an unknown where drivers clash', 'buf (n, A), (n, B); buf (Y, n);', '0xx1'],
  ['an unknown where a gate reads a floating net', 'bufif1 (n, A, B); buf (Y, n);', 'x0x1'],
  ['a z through an assignment', 'bufif1 (n, A, B); assign Y = n;', 'z0z1'],
  ['a pull on an output', 'bufif1 (Y, A, B); pulldown (Y);', '0001'],
  ['a weak driver behind a strong one', 'bufif1 (Y, A, B); not (weak0, weak1) (Y, A);', '1001'],
  ['buses and parameters', "parameter ONE = 2'b01; wire [0:1] both = {A, B}; assign Y = both == ONE;", '0100'],
  ['blocking assignments in turn', 'reg n, r; always @* begin n = A; n = n ^ B; r = ~n; end assign Y = r;', '1001'],
  ['an input that the model echoes', 'buf (copy, A), (A, copy); and (Y, A, B);', '0001'],
  ['nothing of what only timing reads', 'assign late = $time > 5, odd = A + B; or `DELAY (Y, A, B);', '0111'],
  ['the view for ATPG tools', '`ifdef TETRAMAX xor (Y, A, B); `else tran (Y, A); `endif', '0110'],
])('gives %s', async (_, body, table) => {
  expect(truthTable(await cellOf(model(body)))).toBe(table);
});

it('is never known where a table is not', async () => {
  const cell = await cellOf(model('bare_pick (Y, A, A2, B);', 'output Y, input A, A2, B'));
  expect(runCell(cell, ['00x', '11x', '0x0', 'x11']).map(({ Y }) => Y)).toEqual([...'xx01']);
});

it('takes the delayed nets of timing checks for their signals', async () => {
  const body = `reg notifier; edge_store (Q, d_late, ck_late, r_late, 1'b0, notifier);
    specify
      $setuphold(posedge CK &&& (R === 1'b0), negedge D, 0:0:0, (1), notifier, , , ck_late, d_late);
      $recrem(negedge R, edge [01] CK, 1, 1, notifier, (R == 0), , r_late, ck_late);
    endspecify`;
  expect((await cellOf(model(body, 'output Q, input D, CK, R'))).flipFlops).toMatchObject([
    { next: 'D', clock: 'CK', clear: 'R', preset: undefined },
  ]);
});

it('does not take a state that only sticks for a constant', async () => {
  const cell = await cellOf(model("edge_store (Y, 1'b1, A, 1'b0, 1'b0, 1'b0);", 'output Y, input A'));
  expect(runCell(cell, [...'0101']).map(({ Y }) => Y)).toEqual([...'x111']);
});

describe('a scan cell', () => {
  const scanPins = async (next, pins) => {
    const body = `edge_store (Q, ${next}, K, 1'b0, 1'b0, 1'b0);`;
    const [{ scanEnable, scanIn }] = (await cellOf(model(body, `output Q, input K, ${pins}`))).flipFlops;
    return [scanEnable, scanIn].map((logic) => (logic?.inputs ? `!${logic.inputs}` : logic)).join(' ');
  };

  it.each([
    ['P ? R : S', 'P, R, S', 'P R'],
    ['P ? S : SI', 'P, S, SI', '!P SI'],
    ['P ? S & T : ~R', 'P, R, S, T', '!P !R'],
    ['R & (SE ? SI : S)', 'R, S, SE, SI', 'SE SI'],
    ['P ? R : Q', 'P, R', ' '],
    ['P & R | S', 'P, R, S', ' '],
  ])('with the next state %s', async (next, pins, found) => {
    expect(await scanPins(next, pins)).toBe(found);
  });
});

describe('a cell that cannot be read', () => {
  const twoClocks =
    'primitive two (output reg q, input a, b); table r?:?:1; ?r:?:0; f?:?:-; ?f:?:-; endtable endprimitive';
  const wide = Array.from({ length: 11 }, (_, at) => `i${at}`);

  it.each([
    [model('tranif1 (Y, A, B);'), 2, /`tranif1` is not read/],
    [model('assign Y = A + B;'), 2, /`\+` is not read in a model/],
    [model('assign Y = `WHAT;'), 2, /`WHAT/],
    [model('buf\u00a0(Y, A);'), 2, /found `\\u\{a0\}`/],
    [model('absent (Y, A);'), 2, /absent is not defined/],
    [model('C again (Y, A, B);'), 2, /contains itself/],
    [model('pick (Y, A, B);'), 2, /takes 4 terminals/],
    [model('and (Y, A, late);'), 1, /nothing drives late/],
    [model('reg r; always @(B) if (B) r <= A; assign Y = r;'), 2, /reads A, but does not wait for it/],
    [model('reg r; always @(posedge A or posedge B) r <= ~r; assign Y = r;'), 2, /needs one clock/],
    [model('two (Y, A, B);') + twoClocks, 2, /can change when a rises, and when b rises/],
    [
      `primitive C (y, a); output y; input a;\ntable 0 1 : 1; endtable endprimitive`,
      2,
      /has 2 inputs, and the primitive has 1/,
    ],
    [`primitive C (y, a); output y; input a;\ntable r : 1; endtable endprimitive`, 2, /is not a reg/],
    [`primitive C (y, ${wide}); table ${'0'.repeat(11)} : 1; endtable endprimitive`, 1, /more than 10 inputs/],
    [
      model(
        `buf (n0, A); ${Array.from({ length: 60 }, (_, at) => `xor (n${at + 1}, n${at}, n${at});`).join('')} buf (Y, n60);`,
      ),
      1,
      /gates behind one net/,
    ],
    [`module C; endmodule\nmodule C (input A); endmodule`, 2, /already defined, differently, on line 1/],
  ])('matters only when it is used: case %#', async (text, line, message) => {
    const library = await libraryOf(`${text}\nmodule GOOD (output Y, input A); not (Y, A); endmodule`);
    expect(truthTable(library.get('GOOD')())).toBe('10');
    expect(library.get('C')).toThrow(
      expect.objectContaining({ message: expect.stringMatching(message), location: expect.objectContaining({ line }) }),
    );
  });
});

describe('several libraries', () => {
  const read = async (files) => {
    const folder = scratchFolder(files);
    return (await libraryIn(...Object.keys(files).map((name) => join(folder, name)))).get('C')();
  };
  const liberty =
    'library (l) { cell (C) { pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } } }';

  it('share their macros and primitives', async () => {
    const cell = await read({
      first: '`define SWAP\n`undef FUNCTIONAL',
      cells: 'module C (output Y, input A, B); `ifdef FUNCTIONAL `elsif SWAP pick (Y, B, A, A); `endif endmodule',
      udps: UDPS,
    });
    expect(truthTable(cell)).toBe('0111');
  });

  it('give the order of pins from Verilog, and the function from the first that has one', async () => {
    const stub = 'module C (Y, A); output Y; input A; endmodule';
    const full = 'module C (Y, A); output Y; input A; nand (Y, A, A); endmodule';
    for (const files of [
      { stub, liberty },
      { liberty, stub },
      { liberty, full },
    ]) {
      const cell = await read(files);
      expect([truthTable(cell), cell.order, cell.notes]).toEqual(['10', ['Y', 'A'], []]);
    }
  });
});
