/** STIL's events act in the order of their times, whatever the order in which the file lists them. */
import { describe, expect, it } from 'vitest';
import { read, refusal, rows, stil, wrapperOf } from './reading.js';

const TWO_VECTORS = `C { pi = 00; } Call load { si = 0011; } Call capture { pi = 10; y = H; }
  Call load { so = HLLH; si = 0101; } Call capture { pi = 11; y = L; } Call load { so = LHHL; }`;
const readWith = (parts, pattern = TWO_VECTORS) => read(stil(pattern, parts));
const loadWith = (body) => `load { W w; V { se = 1; ck = 0; } ${body} }`;
const SHIFT = 'Shift { V { si = #; so = #; ck = P; } }';
const LATE_STROBE = "so { LHX { '90ns' L/H/X; } }";

describe('waveforms', () => {
  it.each([
    ['a clock of two edges', "ck { P { '0ns' D; '50ns' U; } }"],
    ['events that are listed out of order', "ck { P { '50ns' U; '60ns' D; '0ns' D; } }"],
    ['data that starts each cycle low', "pi { 01 { '0ns' D; '10ns' D/U; } }"],
    ['a scan-in pin that is driven a little late', "si { 01 { '5ns' D/U; } }"],
  ])('%s gives the same patterns as plain timing', async (_, waveforms) => {
    const [{ cubes, design, expected }, plain] = [await readWith({ waveforms }), await readWith({})];
    expect({ cubes, design, expected }).toEqual({ cubes: plain.cubes, design: plain.design, expected: plain.expected });
    expect(design.captures[0].pulses).toEqual(['ck']);
  });

  it.each([
    [
      "ck { P { '0ns' D; '50ns' U; } }",
      'V { ck = P; } V { ck = 1; }',
      /9:\d+ .*"ck", and this next cycle does not end/,
    ],
    ["ck { Q { '0ns' D; '50ns' U; '60ns' D; '70ns' Z; } }", 'V { ck = Q; }', /has an edge, and then stops driving/],
    ["a { 01 { '55ns' D/U; } }", 'V { a = 0; } V { a = 1; ck = P; }', /"a" changes during the pulse of "ck"/],
    ["a { R { '0ns' P; } }", 'V { a = 1; } V { a = Z; } V { a = R; }', /ForcePrior/],
  ])('refuses %s in %s', async (waveforms, pattern, message) => {
    expect(await refusal(readWith({ waveforms }, pattern))).toMatch(message);
  });

  it('refuses an event past the Period', async () => {
    const text = stil(TWO_VECTORS).replace('Waveforms {', "Period '45ns'; Waveforms {");
    expect(await refusal(read(text))).toMatch(/"P" for "ck" is not supported: it acts after the end of its Period/);
  });

  it.each([
    ['', false],
    ['Category slow;', true],
    ['Category fast; Selector worst;', true],
  ])('takes times from what the PatternExec selects: %s', async (selection, afterPulse) => {
    const bursts = `Spec { Category fast { t { Typ '30ns'; Max '80ns'; } } Variable t { slow = '90ns'; } }
      Selector worst { t Max; } PatternBurst b { PatList { p; } } PatternExec { ${selection} PatternBurst b; }`;
    const { expected } = await readWith({ bursts, waveforms: "y { LH { 't' L/H; } }" });
    expect(expected.outputCells.map((cell) => cell.afterPulse ?? false)).toEqual([afterPulse]);
  });
});

describe('an input that is driven late', () => {
  it('is captured at the level that it had before', async () => {
    const pattern = 'V { pi = 00; } Call load { si = 0011; } Call capture { pi = 11; y = H; }';
    const set = await readWith({ waveforms: "a { 01 { '80ns' D/U; } }" }, pattern);
    expect(set.design.captures[0].pulses).toEqual(['ck']);
    expect(set.design.captures[0].levels).toContainEqual({ signal: 'a', level: '0' });
    expect([wrapperOf(set), rows(set.cubes)]).toEqual([['b@0', 'a@1'], ['001111']]);
  });

  it('is not seen by a strobe before it, though the pulse after it captures it', async () => {
    const pattern = 'V { pi = 00; } Call load { si = 0011; } Call capture { pi = 11; y = H; }';
    const set = await readWith({ waveforms: "a { 01 { '45ns' D/U; } }" }, pattern);
    expect(set.expected.outputCells).toEqual([{ signal: 'y', cycle: 0 }]);
    expect(set.design.captures.map(({ pulses }) => pulses)).toEqual([[], ['ck']]);
    expect(wrapperOf(set)).toEqual(['b@0', 'a@1']);
  });

  it.each([
    [{ waveforms: "si { 01 { '80ns' D/U; } }" }, /"si" is driven after the pulse/],
    [
      { procedures: loadWith('Shift { V { ck = P; } V { ck = 0; si = #; so = #; } }') },
      /"si" is driven after the pulse/,
    ],
    [{ procedures: loadWith('Shift { V { si = #; so = #; ck = P; } V { } }') }, /"si" takes fewer bits/],
  ])('cannot shift: %j', async (parts, message) => {
    expect(await refusal(readWith(parts))).toMatch(message);
  });

  it('is named if the shift starts without it', async () => {
    const parts = { waveforms: "se { 01 { '80ns' D/U; } }", procedures: `load { W w; C { se = 1; } ${SHIFT} }` };
    expect((await readWith(parts)).notes.join()).toMatch(/"se" gets its level only after the first shift pulse/);
  });
});

describe('a scan-out strobe', () => {
  it.each([
    ['before the pulse', {}, ['1001', '0110']],
    ['after the pulse sees the next cell', { waveforms: LATE_STROBE }, ['X100', 'X011']],
    [
      'after the pulse, with one before the Shift, sees all',
      { waveforms: LATE_STROBE, procedures: loadWith(`V { so = #; } ${SHIFT}`) },
      ['1001', '0110'],
    ],
    [
      'in a later vector than the pulse sees the next cell',
      { procedures: loadWith('Shift { V { si = #; ck = P; } V { ck = 0; so = #; } }') },
      ['X100', 'X011'],
    ],
    [
      'after a clock that is driven up and down sees the next cell',
      { procedures: loadWith('Shift { V { si = #; ck = 1; } V { ck = 0; so = #; } }') },
      ['X100', 'X011'],
    ],
    ['has the time of its own character', { waveforms: "so { H { '90ns' H; } }" }, undefined],
  ])('%s', async (_, parts, unloads) => {
    const pattern = unloads
      ? TWO_VECTORS
      : 'Call load { si = 0000; } Call capture { pi = 00; } Call load { so = LHXL; }';
    expect(rows((await readWith(parts, pattern)).expected.unload)).toEqual(unloads ?? ['0X10']);
  });

  it('cannot expect two values of one cell', async () => {
    const procedures = loadWith(`V { so = #; } ${SHIFT}`);
    expect(await refusal(readWith({ procedures }))).toMatch(/"so" is strobed twice with no shift pulse between/);
  });
});
