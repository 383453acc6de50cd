import { describe, expect, it } from 'vitest';
import { circuitOf, respond } from '../support/netlists.js';

const module = (body, ports = 'input a, b, output y') => `module m(${ports});\n${body}\nendmodule\n`;
const PAIRS = ['00', '01', '10', '11'];
const outputsOf = async (text, rows = PAIRS) => respond(await circuitOf(text), rows).map((line) => line.split(' ')[1]);

describe('an assignment', () => {
  it('drives one way', async () => {
    const text = module("bufif1 (t, 1'b1, a); assign y = t; bufif1 (y, 1'b0, b);", 'input a, b, output y, t');
    expect(await outputsOf(text)).toEqual(['XX', '0X', '11', 'X1']);
  });

  it.each([
    ['gives nothing back to a net without a driver', 'not (w, a); assign w = y;', 'XXXX'],
    ['lets no pull through backwards', 'tri1 w; assign w = y; bufif1 (y, a, b);', 'X0X1'],
    ['passes a floating value on', 'bufif1 (t, a, b); assign u = t; assign y = u; pullup (y);', '1011'],
    ['passes a pulled value on as a strong one', 'tri0 t; assign y = t; pullup (y);', '0000'],
    ['floats in a nested choice', "assign y = a ? 1'b0 : b ? 1'b0 : 1'bz; pullup (y);", '1000'],
    ['floats in a replication', "tri1 [1:0] w; assign w = a ? {b, b} : {2{1'bz}}; assign y = w[1];", '1101'],
    ['floats in a part of a concatenation', "tri1 [1:0] w; assign w = {a, 1'bz}; assign y = ^w;", '1100'],
    ['widens a sized z with zeros', "tri1 [1:0] w; assign w = a ? 2'b11 : 1'bz; assign y = w[1];", '0011'],
    ['widens an unsized z with z', "tri1 [39:0] w; assign w = a ? 0 : 'bz; assign y = w[39];", '1100'],
  ])('%s', async (_, body, table) => {
    expect((await outputsOf(module(body))).join('')).toBe(table);
  });

  it('to a bidirectional port hides the outside from its source', async () => {
    const text = module("bufif1 (t, 1'b0, e); assign p = t;", 'input e, inout p, output t');
    expect(await outputsOf(text)).toEqual(['0X', '1X', '00', '00']);
  });
});

it.each([
  ['s', '1110'],
  ['~s', '0001'],
  ['s[1:0]', '0010'],
  ['{s}', '0010'],
  ["s | 1'b0", '0010'],
  ['s | 0', '1110'],
  ["a ? s : 2'sb01", '1110'],
  ["2'sb10", '1110'],
  ["s == 3'sb110", '0001'],
  ["s == 3'b110", '0000'],
])('with a signed s of 10, %s widens to %s', async (expression, value) => {
  const text = module(`wire signed [1:0] s = {a, b}; assign y = ${expression};`, 'input a, b, output [3:0] y');
  expect(await outputsOf(text, ['10'])).toEqual([value]);
});

it('a driver that may be off leaves a bus known only if it agrees with the others', async () => {
  expect(await outputsOf(module('bufif1 (y, a, b); pullup (y);'), ['0X', '1X'])).toEqual(['X', '1']);
});

it('a port is signed if either of its declarations says so', async () => {
  const text = module('input signed [1:0] a; wire [1:0] a; output [2:0] y; assign y = a;', 'a, y');
  expect(await outputsOf(text)).toEqual(['000', '001', '110', '111']);
});

const register = (edge, condition) =>
  module(`always @(posedge k or ${edge} r) if (${condition}) q <= 0; else q <= 1;`, 'input k, r, output reg q');

it.each([
  ['posedge', 'r == 1', '10'],
  ['posedge', "1'b0 != r", '10'],
  ['negedge', 'r == 0', '01'],
  ['negedge', "~r == 1'b1", '01'],
])('a reset on %s may be tested as %s', async (edge, condition, shown) => {
  expect((await outputsOf(register(edge, condition), ['01', '11'])).join('')).toBe(shown);
});

it('code after a directive on the same line is read', async () => {
  const text = `\`timescale 1 ns / 10ps \`default_nettype wire ${module('`celldefine and (y, a, b);')}`;
  expect((await outputsOf(text)).join('')).toBe('0001');
});

it.each([
  [`${module('s u (w, y);')}module s(input i, output o); not (i, 0); buf (o, i); endmodule`, /as inouts \(1\): u\.i$/],
  [`${module('INV u (a, y);')}module INV(input A, output Y); buf (Y, A); endmodule`, /library cells .*: INV$/],
  [module('reg y; always @(posedge a, posedge b) if (b) y <= w; else y <= 0; not (w, b);'), /asynchronously .*: w$/],
])('a note says how a doubtful construct was read: case %#', async (text, note) => {
  expect((await circuitOf(text)).notes).toEqual([expect.stringMatching(note)]);
});

it.each([
  [register('posedge', '!r'), 2, /for the level that the edge leads to/],
  [register('posedge', 'r == 2'), 2, /leading `if`/],
  [register('negedge', '~r == 1'), 2, /leading `if`/],
  [module('wire [1:0] r; reg y; always @(posedge a, posedge r) if (r) y <= 0; else y <= b;'), 2, /leading `if`/],
  [module('reg y; always @(posedge a)\ny <= a & b;'), 3, /reads its own clock, a/],
  [module('reg y; always @(posedge a, negedge a) if (a) y <= b; else y <= ~b;'), 2, /reads its own clock/],
  [module('reg y; always @(posedge a) y = b;'), 2, /blocking assignment/],
  [module('INV u (.A(a), .Y(w));\nINV u (.A(w), .Y(y));'), 3, /already an instance u on line 2/],
  [module('INV u (.A(), .A(b));'), 2, /pin A is connected twice/],
  [`${module('s u (a, .o(y));')}module s(input i, output o); endmodule`, 2, /all pins by name, or all by position/],
  [module('input a;\noutput a;', 'a'), 3, /a is already declared as an input/],
  [module('input a;\noutput y;', 'a'), 3, /output y is not among the ports of m/],
  [module('input a;', 'a, a'), 1, /port a is listed twice/],
  [module('tri0 w; tri1 w;'), 2, /both a tri0 and a tri1/],
  [module('wand w;'), 2, /`wand` is not supported/],
  [module('assign (weak0, weak1) y = a;'), 2, /drive strengths/],
  [module('buf (strong0, highz1) g (y, a);'), 2, /drive strengths/],
  [module('wire (pull0, pull1) w = a;'), 2, /drive strengths/],
  [module('pullup (y, a);'), 2, /pullup takes one net/],
  [module("assign y = {2'b1x{a}};"), 2, /count of copies/],
  [module('defparam u.INIT = 1;'), 2, /`defparam` is not part/],
  [module('\\$_DFF_0_ u (.C(a), .D(b), .Q(y));'), 2, /unknown cell/],
  [`\`default_nettype tri1\n${module('')}`, 1, /the directive `default_nettype/],
  [`\`unconnected_drive pull1\n${module('')}`, 1, /the directive `unconnected_drive/],
])('what could be misread is refused: case %#', async (text, line, message) => {
  await expect(circuitOf(text)).rejects.toMatchObject({ message: expect.stringMatching(message), location: { line } });
});
