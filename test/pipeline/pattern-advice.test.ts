import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { imageSummary } from '../../src/report/summary.js';
import { sample, stil } from '../patterns/reading.js';
import { scratchFolder } from '../support/scratch.js';

const liberty = [join(import.meta.dirname, '../hardware/random-chips/cells.lib')];
const flop = (name, scanIn, data) =>
  `SCAN ${name}(.D(${data}), .SI(${scanIn}), .SE(se), .CK(ck), .RN(1'b1), .Q(q${name}));`;
const core = (body) => `module core(input ck, se, si, a, b, output so, y);
  wire w, q0, q1, qr0, qr1, qr2, qr3, qr4, qr5; assign y = a; ${body}
endmodule`;
const FILLED = `Call load { si = 0110; } Call capture { pi = 10; y = H; }
  Call load { so = HLLH; si = 1100; } Call capture { pi = 01; y = L; } Call load { so = LLHH; }`;

function building(files) {
  const folder = scratchFolder(files);
  const [path, out] = [(name) => join(folder, name), join(folder, 'out')];
  return { path, out, run: (name, options) => build(path(name), out, { format: 'raw', ...options }) };
}
const manifestOf = (out) => readFileSync(join(out, 'manifest.json'), 'utf8');

describe('a file with its own responses', () => {
  it('is offered as --responses, which then works', async () => {
    const { path, out, run } = building({ 'my p.stil': stil(FILLED) });
    const result = await run('my p.stil');
    expect(imageSummary(result).join('\n')).toContain(`add --responses '${path('my p.stil')}'`);
    expect(manifestOf(out)).not.toContain('my p.stil');
    const signed = await run('my p.stil', { responses: result.ownResponses });
    expect([signed.responses.source, signed.ownResponses]).toEqual(['file', undefined]);
  });

  it('is not offered where the signed image would be refused', async () => {
    const late = stil(FILLED).replace("LHXT { '40ns'", "LHXT { '90ns'");
    const { path, run } = building({ p: stil(FILLED), late });
    const { size } = await run('p');
    expect((await run('p', { soc: { rom: { size: size.romBytes } } })).ownResponses).toBeUndefined();
    await expect(run('late', { responses: path('late') })).rejects.toThrow();
    expect((await run('late')).ownResponses).toBeUndefined();
  });
});

describe('patterns for a decompressor', () => {
  const chain = (from, names) => names.map((name, at) => flop(name, at ? `q${names[at - 1]}` : from, 'a')).join('');
  const twoChains = (first, second) =>
    `${chain(first, ['r0', 'r1', 'r2'])} ${chain(second, ['r3', 'r4', 'r5'])} assign so = qr2 ^ qr5;`;
  const bind = (body, patterns = stil(FILLED)) => {
    const { path, run } = building({ p: patterns, 'core.v': core(body) });
    return run('p', { netlist: path('core.v'), liberty }).catch(({ message }) => message);
  };

  it.each([
    ['a broadcast', twoChains('si', 'si'), 'si feeds 2 chains'],
    [
      'a ring generator',
      `reg s0, s1; always @(posedge ck) begin s0 <= si ^ s1; s1 <= s0; end assign w = s0 ^ s1; ${twoChains('s1', 'w')}`,
      'si feeds 2 chains',
    ],
    ['XOR logic', `assign w = (si & ~b) | (~si & b); ${chain('w', ['r0', 'r1'])} assign so = qr1;`, 'XOR logic'],
  ])('are told by %s', async (_, body, sign) => {
    expect(await bind(body)).toMatch(new RegExp(`on-chip decompressor.*${sign}[^]*relaxed[^]*--responses`));
  });

  it("are told by the file's own structure, and not by a chain of another length", async () => {
    const short = `${chain('si', ['r0', 'r1'])} assign so = qr1;`;
    expect(await bind(short)).not.toContain('decompressor');
    const declared = stil(FILLED).replace(
      'Signals',
      'UserKeywords CompressorStructures; CompressorStructures { } Signals',
    );
    expect(await bind(short, declared)).toContain('on-chip decompressor');
  });

  it('get a note when padding would disturb it, and none without padding', async () => {
    const sixteen = stil(FILLED.replace(/(s[io] = )(\w{4})/g, '$1$2$2$2$2')).replace('Length 4', 'Length 16');
    const { path, run } = building({ four: stil(FILLED), sixteen });
    const notesOf = async (name) => (await run(name, { responses: path(name) })).notes.join();
    expect(await notesOf('four')).toContain('up to 16 clocks for a load of 4');
    expect(await notesOf('sixteen')).not.toContain('decompressor');
  });
});

describe('a balanced wrapper', () => {
  const wide = (first = 'N') => {
    const inputs = Array.from({ length: 40 }, (_, index) => `i${index}`);
    const vector = (bits) => `Call load { si = 0110; } V { wide = ${first}${bits.repeat(13)}; ck = P; }`;
    return stil(vector('011') + vector('100'), {
      signals: inputs.map((name) => `${name} In;`).join(' '),
      groups: `wide = '${inputs.join(' + ')}';`,
      waveforms: "wide { 01N { '0ns' D/U/N; } }",
    });
  };

  it('is suggested, cut to the length of the core, and stated in the manifest', async () => {
    const { path, out, run } = building({ p: wide(), other: wide('1') });
    expect((await run('p')).notes.join()).toContain('with --balance-wrapper a vector takes at most 44 bits, not 81');
    const { notes } = await run('p', { balanceWrapper: true, soc: { port: { chains: 1 } } });
    expect(notes.join()).not.toContain('--balance-wrapper');
    const [{ port, design }] = JSON.parse(manifestOf(out)).cores;
    expect(port.chainLengths).toEqual([...Array(10).fill(4), 3]);
    expect(design.balancedWrapper.omitted).toEqual([{ signal: 'i0', cycle: 0, reason: 'unset' }]);
    await verify(out, { patterns: path('p'), soc: { port: { chains: 1 } } });
    await expect(verify(out, { patterns: path('other') })).rejects.toThrow('44 cells');
  });
});

it("builds Fault's vectors by the netlist's names", async () => {
  const netlist = `module shifter(input clk, input [2:0] d, input en, output y);
    reg r1, r0; assign y = r1 & d[2];
    always @(posedge clk) begin r0 <= en & d[0]; r1 <= r0 ^ d[1]; end
  endmodule`;
  // The same vectors in the netlist's order of columns: d, en, r0, r1.
  const { path, out, run } = building({ json: sample('fault'), cubes: '110101\n001010\n', 'core.v': netlist });
  const plain = await run('cubes', { netlist: path('core.v') });
  const named = await run('json', { netlist: path('core.v') });
  expect([named.coverage, named.responses.unknownBits]).toEqual([plain.coverage, 0]);
  expect(JSON.parse(manifestOf(out)).cores[0].columns).toEqual(['en', 'd[2]', 'd[1]', 'd[0]', 'r0', 'r1']);
});

it("holds inactive the reset that Fault's vectors leave out", async () => {
  const netlist = `module shifter(input clk, rst_n, input [2:0] d, input en, output y);
    reg r0, r1; assign y = d[2];
    always @(posedge clk or negedge rst_n) if (!rst_n) r0 <= 0; else r0 <= en ^ d[0] ^ r0;
    always @(posedge clk or negedge rst_n) if (!rst_n) r1 <= 0; else r1 <= r1 ^ d[1];
  endmodule`;
  const { path, run } = building({ json: sample('fault'), 'core.v': netlist });
  const { responses, notes } = await run('json', { netlist: path('core.v') });
  expect([responses.unknownBits, notes.join()]).toEqual([0, expect.stringContaining('keep rst_n at 1')]);
});
