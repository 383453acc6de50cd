/** What a reader parses is applied, noted or refused. */
import { describe, expect, it } from 'vitest';
import { read, readRows, refusal, rows, sample, stil, wrapperOf } from './reading.js';

const INVERSE = '{ WFCMap { 0 -> 1; 1 -> 0; } }';
const LOAD = 'Call load { si = 001N; }';
const withMaps = (text) => text.replace('si In;', `si In ${INVERSE}`).replace('b In;', `b In ${INVERSE}`);
const loadOf = (data) => `load { W w; V { se = 1; ck = 0; } Shift { V { si = ${data}; ck = P; } } }`;

describe('a WFCMap', () => {
  it.each([
    ['in a call', 'Call load { si = \\m 001N; }', {}, '110X'],
    ['on the # of a Shift', LOAD, { procedures: loadOf('\\m #') }, '110X'],
    ['in both places, twice', 'Call load { si = \\m 001N; }', { procedures: loadOf('\\m #') }, '001X'],
    [
      'on data that is handed on',
      'Call outer { si = 001N; }',
      { procedures: 'outer { Call load { si = \\m #; } }' },
      '110X',
    ],
    ['to each signal of a group', `${LOAD} Call capture { pi = \\m 11; }`, {}, '001X10'],
    [
      "of a group, before the signal's",
      'Call load { g = \\m 001N; }',
      { groups: "g = 'si' { WFCMap { 0 -> N; 1 -> 1; } }" },
      'XX1X',
    ],
    ['only with \\m', LOAD, {}, '001X'],
  ])('applies %s', async (_, pattern, parts, cube) => {
    expect(await readRows(withMaps(stil(pattern, parts)))).toEqual([cube]);
  });

  it.each(['InOut', 'In'])('says what two joined characters are on an %s signal', async (direction) => {
    const parts = { signals: `io ${direction} { WFCMap { 01 -> N; } }`, waveforms: "io { 01N { '0ns' D/U/N; } }" };
    const pattern = `${LOAD} V { io = 0; io = \\j 1; ck = P; } ${LOAD} V { io = 1; }`;
    expect(await readRows(stil(pattern, parts))).toEqual(['001XX', '001X1']);
  });
});

describe('Equivalent', () => {
  const tied = (statement, pattern) =>
    read(withMaps(stil(pattern, { procedures: `tied { W w; ${statement} V { a = #; b = #; ck = P; } }` })));
  const BOTH = `${LOAD} Call tied { a = 1; } ${LOAD} Call tied { a = 0; }`;

  it.each([
    ['E a b;', ['001X11', '001X00']],
    ['Equivalent "a" \\m "b";', ['001X10', '001X01']],
  ])('%s drives the second signal', async (statement, cubes) => {
    const set = await tied(statement, BOTH);
    expect([wrapperOf(set), rows(set.cubes)]).toEqual([['a@0', 'b@0'], cubes]);
  });

  it('ends with its procedure', async () => {
    const set = await tied('E a b;', `${LOAD} Call tied { a = 1; } ${LOAD} Call capture { pi = 10; }`);
    expect(rows(set.cubes).map((cube) => cube.slice(-2))).toEqual(['11', '10']);
  });

  it.each([
    ['E a b;', `${LOAD} Call tied { a = 1; b = 0; }`, /"b" is Equivalent to "a", but is given data/],
    ['E pi se;', BOTH, /7:\d+ Equivalent is supported only with one signal in front/],
    ['E a \\m se;', BOTH, /"se", which has no WFCMap/],
    ['', `E si a; ${LOAD}`, /a pin that takes scan data/],
  ])('refuses %s with %s', async (statement, pattern, message) => {
    expect(await refusal(tied(statement, pattern))).toMatch(message);
  });
});

describe('STIL that is left out', () => {
  const burst = (inner) => ({ bursts: `PatternBurst b { ${inner} PatList { p; } }` });

  it.each([
    [{ signals: 'c In { Invert; }' }, '', /"Invert", which is not a statement of Signals \(line 2\)/],
    [{ signals: 'z Out { Termination TerminateHigh; }' }, '', /Termination/],
    [{ signals: 'c In { WFCMap { 0 -> 123; } }' }, '', /"0->123" in a WFCMap/],
    [{ waveforms: "} Skew '5ns'; Waveforms {" }, '', /"Skew", which is not a statement of WaveformTable/],
    [{ waveforms: "a { 1 { 'undefined' U; } }" }, '', /a time cannot be worked out.*\(line 4\)/],
    [{ waveforms: "y { 1 { '0ns' U; } }" }, 'V { y = 1; }', /driven on signals declared Out/],
    [{ waveforms: "y { H { '55ns' H; } }" }, 'V { y = H; ck = P; }', /a strobe during a pulse/],
    [{ waveforms: "a { P { '0ns' D; '55ns' U; '65ns' D; } }" }, 'V { a = P; ck = P; }', /pulses that overlap/],
    [burst('Repeat 2;'), '', /"Repeat", which is not a statement of PatternBurst/],
    [{ bursts: 'UserKeywords Probe; Probe { at 3; }' }, '', /"Probe", which scanpack does not read/],
    [{}, 'ActiveScanChains c;', /ActiveScanChains/],
    [{}, 'Call load { so = LTXX; }', /high-impedance/],
  ])('%j %s has a note', async (parts, pattern, note) => {
    expect((await read(stil(`${LOAD} ${pattern}`, parts))).notes).toEqual([expect.stringMatching(note)]);
  });

  it.each([
    [burst('Fixed { a = 1; }'), /6:\d+ Fixed in a PatternBurst/],
    [{ signals: 'c In { Alignment Left; }' }, /2:\d+ Alignment takes/],
    [{ signals: 'c In { DefaultState 1; }' }, /2:\d+ DefaultState takes/],
    [{ chains: 'ScanChain c { ScanLength 4; ScanIn si; ScanInversion true; }' }, /5:\d+ ScanInversion takes/],
  ])('%j is refused', async (parts, message) => {
    expect(await refusal(read(stil(LOAD, parts)))).toMatch(message);
  });

  it('does not flood the user', async () => {
    const bursts = Array.from({ length: 30 }, (_, i) => `Block${i} { }`).join(' ');
    const { notes } = await read(stil(LOAD, { bursts }));
    expect([notes.length, notes.at(-1)]).toEqual([11, 'and 20 more notes on the definitions']);
  });
});

describe("other tools' files", () => {
  it.each([
    ['length = 5;', 'length = 5; pipeline = 2;', /the "pipeline" statements \(line 22\)/],
    ['period 40;', 'restore_pis 35;', /the "restore_pis" statements/],
    ['force "/reset_n" 1 0;', 'pulse "/reset_n" 0;', /pulses that procedure "grp1_load" gives outside its shift/],
    ['scan_group', 'procedure test_setup "enter" = force "/count" 1 0; end; scan_group', /apply procedure "enter"/],
    ['measure "PO" "1"', 'measure "PO" "Z"', /high-impedance/],
    ['"001XX"', '"001X1"', /after its chain has been shifted out/],
  ])('Tessent: %s as %s has a note', async (from, to, note) => {
    const plain = (await read(sample('tessent'))).notes;
    const { notes } = await read(sample('tessent').replace(from, to));
    expect(notes.filter((each) => !plain.includes(each))).toEqual([expect.stringMatching(note)]);
  });

  it.each([
    ['tessent', 'measure "PO" "1" 2', 'measure "PO" "1" 4', /this pulse at time 3 follows an event at time 4/],
    ['tessent', 'SCAN_CELLS =', 'clock "/c" = end; SCAN_CELLS =', /"clock" is outside the sections/],
    ['fan', '110 |  |', '110 | 1 |', /6 a bit that is shifted in after the load/],
    ['fan', '| 1 |  |', '| 1 | 0 |', /6 this pattern has a second cycle, but no inputs/],
    ['fan', 'BASIC_SCAN', 'LAUNCH_ON_CAPTURE', /6 this pattern has a second cycle, but no inputs/],
    ['fan', 'ff0 ff1 ff2', '', /6 this has values for flip-flops/],
  ])('%s: %s as %s is refused', async (type, from, to, message) => {
    expect(await refusal(read(sample(type).replace(from, to)))).toMatch(message);
  });
});
