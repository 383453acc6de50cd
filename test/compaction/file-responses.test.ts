/** `--responses` signs only what the port samples. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fileResponses } from '../../src/compaction/file-responses.js';
import { build } from '../../src/index.js';
import { read, rows, sample, stil } from '../patterns/reading.js';
import { scratchFolder } from '../support/scratch.js';

const vectors = (first, second) =>
  `Call load { si = 0011; } ${first} Call load { so = HLLH; si = 1101; } ${second} Call load { so = LHHL; }`;
const PLAIN = vectors('Call capture { pi = 10; y = H; }', 'Call capture { pi = 11; y = L; }');
const BOTH = { procedures: 'both { W w; F { se = 0; } V { pi = ##; out = ##; ck = P; } }' };
const scanOutAs = (first, second) =>
  vectors(`Call both { pi = 10; out = ${first}H; }`, `Call both { pi = 11; out = ${second}L; }`);
const withFanNames = (text) =>
  text
    .replace(/\b(si|so)\b/g, 'test_$1')
    .replace(/\bck\b/g, 'CK')
    .replace('ScanChain c', 'ScanChain chain1');

async function signed(text, patternsText = text) {
  const patterns = await read(patternsText);
  const { respond, outputs, notes } = fileResponses(await read(text), patterns, 'responses');
  const responses = respond(patterns.cubes);
  return { names: outputs, outputs: rows(responses.outputs), unload: rows(responses.unload), notes: notes.join('\n') };
}

describe('responses from a file', () => {
  it('are the chains, the wrapper as loaded, and the outputs that the note lists', async () => {
    expect(await signed(stil(PLAIN))).toEqual({
      names: ['y'],
      outputs: ['1', '0'],
      unload: ['100110', '011011'],
      notes: expect.stringMatching(/core_outputs has 1 output.*: y; it must not have .*: so$/),
    });
  });

  it("have each output once, from each vector's own last cycle", async () => {
    const twice = 'Call capture { pi = 10; y = H; } Call capture { pi = 00; y = L; }';
    const { names, outputs, notes } = await signed(stil(vectors(twice, 'Call capture { pi = 11; y = H; }')));
    expect([names, outputs]).toEqual([['y'], ['0', '1']]);
    expect(notes).toMatch(/left out: 1 output value measured at other times/);
  });

  it.each([
    ['as it is measured', stil(scanOutAs('H', 'L'), BOTH), ['so', 'y'], ['11', '00']],
    ['as unknown where one level contradicts the load', stil(scanOutAs('L', 'L'), BOTH), ['so', 'y'], ['X1', 'X0']],
    [
      "as the last cell in place of FAN's L",
      withFanNames(stil(scanOutAs('L', 'L'), BOTH)),
      ['y', 'test_so'],
      ['10', '01'],
    ],
    [
      'as the inverse of that where the chain inverts',
      withFanNames(stil(scanOutAs('L', 'L'), BOTH)).replace('ScanLength 4;', 'ScanLength 4; ScanInversion 1;'),
      ['y', 'test_so'],
      ['11', '00'],
    ],
  ])('have a scan-out pin %s', async (_, text, names, outputs) => {
    expect(await signed(text)).toMatchObject({ names, outputs });
  });

  it('have a bidirectional pin as unknown while it is driven', async () => {
    const parts = { signals: 'io InOut;', waveforms: "io { 01 { '0ns' D/U; } LH { '0ns' Z; '40ns' L/H; } }" };
    const text = stil(vectors('V { io = 1; ck = P; }', 'V { io = L; ck = P; }'), parts);
    expect(await signed(text)).toMatchObject({ names: ['io'], outputs: ['X', '0'] });
  });

  it('say which unloads are missing', async () => {
    const { unload, notes } = await signed(stil(PLAIN.replace('Call load { so = LHHL; }', '')));
    expect(unload[1]).toBe('XXXX11');
    expect(notes).toMatch(/no unload for 1 vector/);
  });

  it.each([
    ['after the pulse', stil(PLAIN, { waveforms: "y { LH { '90ns' L/H; } }" }), /measures y after the pulse/],
    [
      'in an earlier cycle',
      stil(`Call load { si = 0011; } V { y = H; ck = P; } V { y = X; }`),
      /in capture cycle 0, not/,
    ],
    [
      "after Tessent's pulse",
      sample('tessent').replace(/(measure "PO" ".") 2;\s+(pulse "\/clock" 3;)/g, '$2 $1 4;'),
      /measures carry after the pulse/,
    ],
  ])('are refused with outputs measured only %s', async (_, text, message) => {
    await expect(signed(text)).rejects.toThrow(message);
  });

  it.each([
    ['si = 1101', 'si = 1100', /vector 1 as the image applies it is not in this file/],
    ['a In; b In;', 'b In; a In;', /wrapper cell 0 is input b in cycle 0 in this file, and input a/],
    ['F { se = 0; }', 'F { se = 1; }', /capture cycle 0 holds se at 1 in this file, and 0 in the patterns/],
    ['y = #; ck = P;', 'y = #;', /capture cycle 0 pulses nothing in this file, and ck/],
    ['ScanLength 4;', 'ScanLength 4; ScanInversion 1;', /chain c is inverting in this file/],
  ])('are refused where the patterns have %s and the file %s', async (from, to, message) => {
    await expect(signed(stil(PLAIN).replace(from, to), stil(PLAIN))).rejects.toThrow(message);
  });

  it('are refused where the applied vectors have none that is known', async () => {
    const first = 'Call load { si = 0011; } Call capture { pi = 10; }';
    const text = stil(`${first} Call load { si = 1111; } Call capture { pi = 11; y = H; }`);
    await expect(signed(text, stil(first))).rejects.toThrow(/every chip would pass/);
  });

  it("give the netlist's signature for a file in FAN's manner", async () => {
    const chains = 'ScanChain c { ScanLength 4; ScanIn si; ScanOut so; ScanCells q0 q1 q2 q3; }';
    const folder = scratchFolder({
      'core.v': `module core(input CK, se, test_si, a, b, output y, test_so); reg q0, q1, q2, q3;
        always @(posedge CK) q0 <= se ? test_si : a;  always @(posedge CK) q1 <= se ? q0 : b;
        always @(posedge CK) q2 <= se ? q1 : q0;      always @(posedge CK) q3 <= se ? q2 : ~q3;
        assign test_so = q3; assign y = q1; endmodule`,
      'p.stil': withFanNames(
        stil(scanOutAs('L', 'L').replace('HLLH', 'HHLH').replace('LHHL', 'LHHH'), { ...BOTH, chains }),
      ),
    });
    const [patterns, netlist, out] = ['p.stil', 'core.v', 'out'].map((name) => join(folder, name));
    const { signature } = (await build(patterns, out, { format: 'raw', netlist })).responses;
    const result = await build(patterns, out, { format: 'raw', responses: patterns });
    expect(result.responses).toMatchObject({ source: 'file', signature, unknownBits: 0 });
    expect(result.notes.join()).toMatch(/FAN writes L for test_so/);
  });
});
