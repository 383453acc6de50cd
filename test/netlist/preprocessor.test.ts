import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Preprocessor } from '../../src/netlist/verilog/preprocessor.js';
import { readSource } from '../../src/text/source.js';
import { scratchFolder } from '../support/scratch.js';

const expandFile = async (path) => new Preprocessor().expand(await readSource(path));
const expand = (text, others = {}) => expandFile(join(scratchFolder({ 'main.v': text, ...others }), 'main.v'));
const words = ({ bytes }) => bytes.toString().trim().replace(/\s+/g, ' ');

it.each([
  ['a macro', "`define W 4 // bits\n`W'b0", "4'b0"],
  ['a macro over several lines', '`define M a \\\n b \\\r\n c\n`M;', 'a b c;'],
  ['arguments with commas and brackets', '`define M(x, y) y-x\n`M({a, b}, f(c, d))', 'f(c, d)-{a, b}'],
  ['a default argument', '`define M(x, y = 1) x y\n`M(a) `M(a, b)', 'a 1 a b'],
  ['macros within macros and arguments', '`define A `B(`C)\n`define B(x) [x]\n`define C c\n`A `B(`B(d))', '[c] [[d]]'],
  ['a parameter only as a whole word', '`define M(a) a ab "a" a``b\n`M(z)', 'z ab "a" zb'],
  ['a macro that is defined again, or no longer', '`define M a\n`M\n`define M b\n`M\n`undef M\n`M', 'a b `M'],
  ['branches', '`define B\n`ifdef A a `elsif B b `elsif B c `else d `endif `ifndef A e `endif', 'b e'],
  ['branches within one that is skipped', '`ifdef A `ifdef B a `else b `endif\n`define C\n`else c `endif `C', 'c `C'],
  [
    'nothing in comments, strings and names',
    '`define M a\n/* `M */ "`M \\" `M" \\`M // `endif',
    '/* `M */ "`M \\" `M" \\`M // `endif',
  ],
])('expands %s', async (_, text, expanded) => {
  expect(words(await expand(text))).toBe(expanded);
});

describe('an included file', () => {
  it('shares its macros, and has its own lines in messages', async () => {
    const text = await expand('`define FILE "inner.vh"\n`include `FILE one\n  `M two', {
      'inner.vh': '`define M made\n\n inner // no line end',
    });
    const places = ['inner', 'one', 'made', 'two'].map((word) => text.locate(text.bytes.indexOf(word)));
    expect(places.map(({ file, line, column }) => `${basename(file)}:${line}:${column}`)).toEqual([
      'inner.vh:3:2',
      'main.v:2:16',
      'main.v:3:3',
      'main.v:3:6',
    ]);
  });

  it('may lie outside the folder only if it is named as Verilog', async () => {
    const folder = scratchFolder({ 'table.v': 'shared', notes: 'private' });
    mkdirSync(join(folder, 'cells'));
    symlinkSync('../notes', join(folder, 'cells/link.v'));
    const including = (name) => {
      writeFileSync(join(folder, 'cells/cell.v'), `\`include "${name}"`);
      return expandFile(join(folder, 'cells/cell.v'));
    };
    expect(words(await including('../table.v'))).toBe('shared');
    for (const name of ['../notes', 'link.v']) await expect(including(name)).rejects.toThrow(/is outside/);
  });
});

it.each([
  ['\n`ifdef A', 2, /no `endif/],
  ['\n`else', 2, /has no `ifdef/],
  ['`ifdef A `else\n`else `endif', 2, /comes after the `else/],
  ['`define\nA', 1, /needs a macro's name/],
  ['`define M(a\n', 1, /never closed/],
  ['`define M(a) a\n`M(1, 2)', 2, /takes 1 argument/],
  ['`define M(a) a\n`M;', 2, /takes 1 argument/],
  ['`include absent.v', 1, /name in quotes/],
  ['\n`include "absent.v"', 2, /cannot find the included file "absent.v"/],
  ['`include "."', 1, /is not a file/],
  ['`include "main.v"', 1, /more than 16 levels of `include/],
  ['`define M `M\n`M', 2, /more than 64 levels of macros/],
])('refuses case %# at its line', async (text, line, message) => {
  await expect(expand(text)).rejects.toMatchObject({ message: expect.stringMatching(message), location: { line } });
});
