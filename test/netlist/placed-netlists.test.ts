/** Netlists as they come from place and route: several files, supplies, fill cells, macros and parallel drivers. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, readSoc } from '../../src/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { scanpack } from '../support/command.js';
import { circuitOf, fixture, respond, rowsOf } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const PAIRS = ['00', '01', '10', '11'];
const module = (body, ports = 'input a, b, output y') => `module m(${ports});\n${body}\nendmodule\n`;
const outputsOf = (circuit, rows = PAIRS) =>
  respond(circuit, rows)
    .map((line) => line.split(' ')[1])
    .join('');
const liberty = [fixture('cells.lib')];

describe('several files', () => {
  const TOP = module('mixer u(a, b, y);');
  const MIXER = '\nmodule mixer(input p, q, output r);\nXOR2 x(.A(p), .B(q), .Y(r)); endmodule';
  const read = (files) => {
    const folder = scratchFolder(files);
    return readNetlist(
      Object.keys(files).map((name) => join(folder, name)),
      { liberty },
    );
  };

  it('make one design, in which a body goes before a declaration', async () => {
    const stub = 'module mixer(input p, q, output r); endmodule';
    expect(outputsOf(await read({ 'top.v': TOP + stub, 'sub.v': MIXER }))).toBe('0110');
    expect(outputsOf(await read({ 'sub.v': MIXER, 'top.v': TOP + stub }))).toBe('0110');
  });

  it.each([
    [{ 'top.v': TOP, 'sub.v': MIXER.replace('.B(', '.C(') }, /no pin C/, 3],
    [{ 'top.v': TOP, 'sub.v': `${MIXER} /*` }, /never closed/, 3],
    [{ 'top.v': TOP + MIXER, 'sub.v': MIXER }, /already defined on line 5 of .*top.v/, 2],
  ])('give errors in the right one', async (files, message, line) => {
    await expect(read(files)).rejects.toMatchObject({
      message: expect.stringMatching(message),
      location: { file: expect.stringMatching(/sub.v$/), line },
    });
  });

  it('are named alike by flags and by a SoC file', async () => {
    const cwd = scratchFolder({
      'top.v': module('mixer u(a, b, y); ram v(.i(a), .o(w));'),
      'sub.v': `${MIXER} module spare(input i, output o); assign o = i; endmodule`,
      'p.txt': PAIRS.join('\n'),
      'soc.yaml': `cores: [{ name: c, patterns: p.txt, netlist: [top.v, sub.v], cells: ${liberty}, top: m, blackBoxes: ram }]`,
    });
    const design = '--netlist top.v --netlist sub.v --top spare --top m --black-box ram --json'.split(' ');
    const { json } = scanpack(['build', 'p.txt', '-o', 'out', '--format', 'raw', '--cells', ...liberty, ...design], {
      cwd,
    });
    expect(json.notes).toContain('--top is given 2 times, and only the last counts: m');
    expect(json.notes.filter((note) => note.includes('is given'))).toHaveLength(1);
    expect(scanpack(['verify', 'out', '--liberty', ...liberty, ...design], { cwd }).json.ok).toBe(true);
    const built = await build(undefined, join(cwd, 'again'), {
      soc: await readSoc(join(cwd, 'soc.yaml')),
      format: 'raw',
    });
    expect(built.coverage).toEqual(json.coverage);
  });
});

describe('supplies', () => {
  const POWERED = module(
    `NAND2 g(.A(a), .B(VDD), .Y(y), .VDD(VDD), .VSS(VSS)); FILL f(.VDD(VDD), .VSS(VSS)); TAP t();
     DECAP d(VDD, VSS); ANTENNA_X1 x(.A(a), .VSS(VSS));`,
    'input a, VDD, VSS, output y',
  );

  it('need no pin in the library, and cells with no other pin need no model', async () => {
    expect((await circuitOf(POWERED)).notes).toContainEqual(
      expect.stringMatching(/left out.*FILL, TAP, DECAP, ANTENNA_X1/),
    );
  });

  it('keep their level, with columns or without', async () => {
    expect(outputsOf(await circuitOf(POWERED), ['001', '101'])).toBe('10');
    expect(outputsOf(await circuitOf(POWERED), ['0', '1'])).toBe('10');
  });

  it('do not hide a cell that may drive', async () => {
    await expect(circuitOf(module('TIEHI t(.Y(y), .VDD(a));'))).rejects.toThrow(/--black-box TIEHI/);
  });
});

describe('a black box', () => {
  const BODY = "INV i(.A(a), .Y(n)); assign k = n, j = k; ram u(.I({n, j, k, 1'b0}), .O(w)); assign y = j & w;";
  const MODEL = 'module ram #(parameter N = 4) (input [N-1:0] I, output O); assign O = I + 1; endmodule';

  it.each([[''], [MODEL]])('drives the nets that nothing else does', async (model) => {
    const circuit = await circuitOf(module(BODY) + model, { blackBoxes: ['ram', 'rom'] });
    expect(outputsOf(circuit)).toBe('XX00');
    expect(circuit.notes).toContainEqual(expect.stringMatching(/taken as outputs \(1\): u.O$/));
    expect(circuit.notes).toContainEqual(expect.stringMatching(/does not use \(1\): rom$/));
  });

  it('may drive a bus', async () => {
    expect(outputsOf(await circuitOf(module('bufif1 (y, a, b); ram u(y);'), { blackBoxes: ['ram'] }))).toBe('XXXX');
  });

  it('hides the body that it has', async () => {
    const text = `${module('sub u(a, y);')} module sub(input i, output o); DFF r(.D(i), .CK(i), .Q(o)); endmodule`;
    expect(outputsOf(await circuitOf(text, { blackBoxes: ['sub'] }))).toBe('XXXX');
  });
});

describe('drivers in parallel', () => {
  it.each([
    ['INV p(.A(a), .Y(y)); BUF c(.A(a), .Y(w)); INV q(.A(w), .Y(y));', '1100'],
    ['NAND2 p(.A(a), .B(b), .Y(y)); nand (y, b, a); assign y = ~a | ~b;', '1110'],
    ['buf (w, a); assign y = a, y = w;', '0011'],
  ])('give their one signal: %s', async (body, expected) => {
    expect(outputsOf(await circuitOf(module(body)))).toBe(expected);
  });

  it('are unknown where a fault parts them', async () => {
    const circuit = await circuitOf(module('buf (w, a); buf (y, w); buf (y, a);'));
    const fault = { node: circuit.nets.get('w'), pin: -1, value: 1 };
    expect(respond(circuit, ['00', '10'], {}, fault)).toEqual(['00 X', '10 1']);
  });

  it('still carry a clock', async () => {
    const circuit = await circuitOf(module('buf (c, b); buf (c, b); DFF r(.D(a), .CK(c), .Q(y));'));
    expect(respond(circuit, ['10', '01'])).toEqual(['11 0', '00 1']);
  });
});

it('a model shows, if asked, when the drivers of a bus fight', async () => {
  const circuit = await circuitOf(module("bufif1 (y, a, b); bufif1 (y, 1'b0, a);"));
  const shape = { cubes: cubesFromStrings(PAIRS), design: {} };
  expect(circuit.contentions.map(({ name }) => name)).toEqual(['y']);
  expect(bindPatterns(circuit, shape).contentions).toHaveLength(0);
  const model = bindPatterns(circuit, shape, undefined, { contentions: true });
  expect(rowsOf(simulate({ ...model, outputs: model.contentions }, shape.cubes).outputs)).toEqual([...'0001']);
});

describe('vectors that nothing loads by scan', () => {
  const STIL = `STIL 1.0; Signals { a In; b In; y Out; }
    Timing { WaveformTable w { Period '10ns'; Waveforms {
      a { 01 { '0ns' D/U; } } b { 01 { '0ns' D/U; } } y { X { '0ns' X; } } } } }
    PatternBurst u { PatList { p; } } PatternExec { PatternBurst u; }
    Pattern p { W w; ${PAIRS.map(([a, b]) => `V { a=${a}; b=${b}; y=X; }`).join(' ')} }`;
  const relax = (body) => {
    const folder = scratchFolder({ 'p.stil': STIL, 'm.v': module(body) });
    const options = { netlist: join(folder, 'm.v'), liberty, format: 'raw', relax: true };
    return build(join(folder, 'p.stil'), join(folder, 'out'), options);
  };

  it('relax on a netlist without storage, and on no other', async () => {
    const { coverage } = await relax('NOR2 g(.A(a), .B(b), .Y(y));');
    expect(coverage.detectedByApplied).toBe(coverage.faults);
    await expect(relax('LATCH g(.D(a), .G(b), .Q(y));')).rejects.toThrow(/cannot relax/);
  });
});
