import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { ScanpackError } from '../../src/base/errors.js';
import { Random } from '../../src/base/random.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { circuitOf, fixture, respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const module = (body, ports = 'input a, b, output y') => `module m(${ports});\n${body}\nendmodule\n`;
const outputsOf = async (text, rows) => respond(await circuitOf(text), rows).map((line) => line.split(' ')[1]);
const PAIRS = ['00', '01', '10', '11'];

describe('a bad netlist gets a located error', () => {
  it.each([
    ['INPUT(a)\ny = NAMD(a, a)', 2, /unknown gate NAMD\n.*NAND/],
    ['INPUT(a)\ny = NOT(a)\ny = BUFF(a)', 3, /net y has several drivers\n.*line 2/],
    ['INPUT(abc)\ny = NOT(abd)', 2, /nothing drives abd\n.*abc/],
    ['INPUT(a)\ny = DFF(a, a)', 2, /DFF takes one input/],
    ['INPUT(a)\ny = AND(a,', 2, /expected a name, found the end/],
    [module('NAND3 u (.A(a), .Y(y));'), 2, /unknown cell NAND3\n.*NAND2/],
    [module('memory_block u (.A(a));'), 2, /unknown cell memory_block\n.*--liberty/],
    [module('INV u (.A(a), .Z(y));'), 2, /INV has no pin Z/],
    [module('INV u (.A(a), .A(b));'), 2, /pin A is connected twice/],
    [module('INV u (y, a);'), 2, /connect those of INV by name/],
    [module('INV u (.A({a, b}), .Y(y));'), 2, /pin A of INV has 1 bit, and is connected to 2/],
    [module("INV u (.A(a), .Y(1'b0));"), 2, /only nets can be driven/],
    [module('not (y, a);\nassign y = b;'), 3, /net y has several drivers/],
    [module('not (y, a);\nbufif1 (y, a, b);'), 3, /net y has several drivers/],
    [module('not (a, b);'), 2, /net a has several drivers/],
    [module('wire [3:0] w;\nassign y = w[4];'), 3, /w\[4\] does not lie within w\[3:0\]/],
    [module('wire [3:0] w;\nassign y = w[0:1];'), 3, /does not lie within/],
    [module('assign y = a[0];'), 2, /a is not declared as a bus/],
    [module('assign y = a + b;'), 2, /`\+` is not part of a gate-level netlist/],
    [module('always @* y = a;'), 2, /`always` block of logic/],
    [module("assign y = 2'b12;"), 2, /is not a number/],
    [module('/* open'), 2, /comment is never closed/],
    [module('(* open'), 2, /attribute is never closed/],
    [module('/*\n*/ (* a = "*)"\n*) and (y);'), 4, /and takes an output and its inputs/],
    [module('m inner (a, b, y);'), 2, /module m contains itself/],
    [module('wire [99999:0] w;'), 2, /wider than 65,536 bits/],
    [module('assign y = {9999{{9999{a}}}};'), 2, /wider than 65,536 bits/],
    [module(`assign y = ${'('.repeat(9999)}a;`), 2, /nested more than/],
    [module('', 'a'), 1, /port a of m is not declared/],
    [module('') + module(''), 4, /already defined on line 1/],
    ['`include "cells.v"', 1, /cannot find the included file/],
    ['', 1, /expected `module`, found the end/],
  ])('case %#', async (text, line, message) => {
    await expect(circuitOf(text)).rejects.toMatchObject({
      message: expect.stringMatching(message),
      location: { line },
    });
  });

  it('when its hierarchy multiplies out past the limit', async () => {
    const level = (n) =>
      `module m${n}; ${[...'abcdefgh'].map((name) => `m${n + 1} ${name} ();`).join(' ')} endmodule\n`;
    const text = `${Array.from({ length: 20 }, (_, n) => level(n)).join('')}module m20; endmodule`;
    await expect(circuitOf(text)).rejects.toMatchObject({ code: 'limit-exceeded' });
  });

  it('when a function in its library is malformed', async () => {
    const library = 'library (l) {\n cell (C) {\n  pin (Y) { direction : output; function : "A & | B"; }\n}}';
    const liberty = [join(scratchFolder({ 'l.lib': library }), 'l.lib')];
    await expect(circuitOf(module('C u (.Y(y));'), { liberty })).rejects.toMatchObject({
      location: { file: liberty[0], line: 3, column: 49 },
    });
  });

  it('however the netlist or the library is damaged', async () => {
    const random = new Random(5);
    const damage = (text) => {
      const at = random.below(text.length);
      return text.slice(0, at) + '(){}[]:;,\'"\\ 0'[random.below(14)] + text.slice(at + random.below(12));
    };
    const [netlist, library] = ['expressions.v', 'cells.lib'].map((name) => readFileSync(fixture(name), 'utf8'));
    const user = module('DFFRS u (.D(a), .CK(b), .Q(w)); AOI21 v (.A(w), .Y(y)); GATE g (.CK(a));');
    let refused = 0;
    for (let trial = 0; trial < 120; trial++) {
      const files = trial % 2 ? { n: damage(netlist), l: library } : { n: user, l: damage(library) };
      const folder = scratchFolder(files);
      const error = await readNetlist(join(folder, 'n'), { liberty: [join(folder, 'l')] }).then(
        () => undefined,
        (found) => found,
      );
      if (!error) continue;
      expect(error).toBeInstanceOf(ScanpackError);
      expect(error.location.file).toContain(folder);
      refused++;
    }
    expect(refused).toBeGreaterThan(40);
  });
});

describe('a netlist', () => {
  it('may be gzipped, and so may its library', async () => {
    const folder = scratchFolder({
      n: gzipSync(module('NOR2 u (.A(a), .B(b), .Y(y));')),
      l: gzipSync(readFileSync(fixture('cells.lib'))),
    });
    const circuit = await readNetlist(join(folder, 'n'), { liberty: [join(folder, 'l')] });
    expect(respond(circuit, PAIRS)).toEqual(['00 1', '01 0', '10 0', '11 0']);
  });

  it.each([
    ['in UTF-16', (text) => Buffer.from(text, 'utf16le')],
    ['in Latin-1', (text) => Buffer.from(text, 'latin1')],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with bare CR', (text) => text.replaceAll('\n', '\r')],
  ])('may be saved %s', async (_, save) => {
    const circuit = await circuitOf(save(module('// a comment\nnot (\\é , a); and (y, \\é , b);')));
    expect([...circuit.nets.keys()]).toContain('é');
    expect(respond(circuit, PAIRS)).toEqual(['00 0', '01 1', '10 0', '11 0']);
  });

  it('needs its top module named when there are two', async () => {
    const text = `${module('and (y, a, b);')}module other(input a, output y); not (y, a); endmodule`;
    await expect(circuitOf(text)).rejects.toThrow(/top one: m, other/);
    await expect(circuitOf(text, { top: 'otter' })).rejects.toThrow(/did you mean other/);
    expect(respond(await circuitOf(text, { top: 'other' }), ['0'])).toEqual(['0 1']);
  });

  it('may be deeper than the call stack', async () => {
    const gates = Array.from({ length: 30_001 }, (_, n) => `n${n} = NOT(n${n + 1})`);
    expect(await outputsOf(['INPUT(n30001)', 'OUTPUT(n0)', ...gates].join('\n'), ['0', '1'])).toEqual(['1', '0']);
  });

  it('takes the order of pins from an empty module, and the function from the library', async () => {
    const text = `${module('INV u (y, a);')}module INV(output Y, input A); endmodule`;
    expect(await outputsOf(text, PAIRS)).toEqual(['1', '1', '0', '0']);
  });

  it('has cells with several outputs, constants and supply pins', async () => {
    const body = 'HALF h (.A(a), .B(b), .S(y[2]), .C(y[1])); TIE1 t (.Y(one)); INV i (.VDD(one), .A(one), .Y(y[0]));';
    expect(await outputsOf(module(body, 'input a, b, output [2:0] y'), PAIRS)).toEqual(['000', '100', '100', '010']);
  });

  it.each([
    ['a memory', 'RAM u (.A({a, a}), .Q({w, v}));', ''],
    ['a black box', 'box u (.i(a), .o(w));', 'module box(input i, output o); endmodule'],
    ['a net without a driver', 'wire w;', ''],
  ])('reads %s as unknown, and says so', async (_, body, box) => {
    const circuit = await circuitOf(module(`${body} and (y, w, b);`) + box);
    expect(respond(circuit, ['10', '11'])).toEqual(['10 0', '11 X']);
    expect(circuit.notes).toEqual([expect.stringMatching(/simulated as unknown \(1\): [uw]$/)]);
  });

  it('has buses that are unknown when they float or fight', async () => {
    const text = module('TBUF p (.A(a), .E(e), .Y(y)); TBUF q (.A(b), .E(f), .Y(y));', 'input a, e, b, f, output y');
    expect(await outputsOf(text, ['1100', '1001', '1010', '1101', '1111'])).toEqual(['1', '0', 'X', 'X', '1']);
  });

  it('reads a bidirectional port from outside while nothing inside drives it', async () => {
    const text = module('bufif1 (p, a, e); not (y, p);', 'input a, e, inout p, output y');
    expect(await outputsOf(text, ['100', '001', '110', '011'])).toEqual(['01', '10', '10', '01']);
  });
});
