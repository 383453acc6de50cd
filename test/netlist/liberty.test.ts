import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chainTracer, findTestPins } from '../../src/simulation/test-pins.js';
import { circuitOf, designOf, respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const inputs = (names) => `pin (${names}) { direction : input; }`;
const output = (name, attributes) => `pin (${name}) { direction : output; ${attributes} }`;
const library = (cells) => `library (l) {\n${cells}\n}`;
const PAIRS = ['00', '01', '10', '11'];
const INSTANCE = 'C u (.A(a), .B(b), .Y(y));';

function read(cell, body = INSTANCE, ports = 'input a, b, output y', otherLibraries = []) {
  const files = [`cell (C) {\n${cell}\n}`, ...otherLibraries].map((cells) =>
    join(scratchFolder({ 'l.lib': library(cells) }), 'l.lib'),
  );
  return circuitOf(`module m(${ports}); ${body} endmodule`, { liberty: files });
}
const outputsOf = (circuit, rows = PAIRS) => respond(circuit, rows).map((line) => line.split(' ')[1]);
const tableOf = async (...given) => outputsOf(await read(...given)).join('');
const gate = (attributes) => inputs('A, B') + output('Y', attributes);

describe('an output', () => {
  it.each([
    ['x_function', 'function : "A"; x_function : "!A B";', '0X11', '0X11', '0X11'],
    ['open_drain', 'function : "A B"; driver_type : open_drain;', '000X', '0001', '0000'],
    ['open_source', 'function : "A B"; driver_type : open_source;', 'XXX1', '1111', '0001'],
    ['three_state and open_drain', 'function : A; three_state : B; driver_type : open_drain;', '0XXX', '0111', '0000'],
    ['pull_up', 'function : "A"; three_state : "B"; driver_type : pull_up;', '0111', '0111', '0X1X'],
    ['two driver types', 'function : "A"; driver_type : "open_drain pull_up";', '0011', '0011', '00XX'],
    ['pull_down_function', 'function : 1; three_state : A; pull_down_function : B;', '11X0', '111X', '1100'],
    ['bus_hold', 'function : "A"; three_state : "B"; driver_type : bus_hold;', '0X1X', '0X1X', '0X1X'],
    ['resistive', 'function : "A"; driver_type : resistive;', '0011', 'XX11', '00XX'],
    ['resistive_0', 'function : "A"; driver_type : resistive_0;', '0011', 'XX11', '0011'],
    ['resistive_1', 'function : "A"; driver_type : resistive_1;', '0011', '0011', '00XX'],
    ['state_function', 'state_function : "A ^ B";', '0110', '0110', '0110'],
    ['a power switch', 'function : "A"; power_down_function : "!VDD + VSS + B";', '0X1X', '0X1X', '0X1X'],
    ['attributes written as lists', 'function ("A"); three_state ("B");', '0X1X', '0111', '0010'],
  ])('with %s: alone, pulled up and pulled down', async (_, attributes, ...tables) => {
    const bodies = ['', 'pullup (y);', 'pulldown (y);'].map((pull) => INSTANCE + pull);
    expect(await Promise.all(bodies.map((body) => tableOf(gate(attributes), body)))).toEqual(tables);
  });

  it("is unknown under its cell's contention_condition", async () => {
    expect(await tableOf(`contention_condition : "A B"; ${gate('function : "A | B";')}`)).toBe('011X');
  });

  it('may read another that is left open', async () => {
    expect(await tableOf(output('N', 'function : "A B";') + gate('function : "!N";'))).toBe('1110');
  });

  it('may read pins whose names need escaped quotes', async () => {
    const cell = `note : "C:\\cells\\";\n${inputs('"2A", "2B"')}${output('Y', 'function : "\\"2A\\" !\\"2B\\"";')}`;
    expect(await tableOf(cell, 'C u (.\\2A (a), .\\2B (b), .Y(y));')).toBe('0010');
  });
});

describe('a pin', () => {
  it('that is open takes the value of its pull', async () => {
    const cell = `${gate('function : "A ^ B";')} pin (B) { driver_type : pull_up; }`;
    expect(await tableOf(cell, 'C u (.A(a), .Y(y));')).toBe('1100');
    expect(await tableOf(cell)).toBe('0110');
  });

  it('of a pull-down cell gives way to a driver', async () => {
    const cell = output('Y', 'function : "0"; driver_type : pull_down;');
    expect(await tableOf(cell, 'C u (.Y(y)); bufif1 (y, a, b);')).toBe('0001');
  });

  it('that is an inout without a function may drive a bus, but not a net that a gate drives', async () => {
    const cell = 'pin (P) { direction : inout; }';
    expect(await tableOf(cell, 'C u (.P(y)); bufif1 (y, a, b);')).toBe('XXXX');
    expect(await tableOf(cell, 'C u (.P(y)); and (y, a, b);')).toBe('0001');
  });

  it('of a bus is unknown, also when only its pins give the direction', async () => {
    const cell = 'bus (Q) { pin (Q[1:0]) { direction : output; } }';
    expect(await tableOf(cell, 'C u (.Q({y, z})); pullup (y);')).toBe('XXXX');
  });

  it("of a bundle takes the bundle's function, member by member", async () => {
    const cell = `bundle (D) { members (D0, D1); direction : input; }
      bundle (Z) { members (Z0, Z1); direction : output; function : "!D"; pin (Z1) { function : "D"; } }`;
    const circuit = await read(cell, 'C u (.D0(a), .D1(b), .Z0(y), .Z1(z));', 'input a, b, output y, z');
    expect(outputsOf(circuit)).toEqual(['10', '11', '00', '01']);
  });
});

describe('a clock gate', () => {
  const pins = (out) => `clock_gating_integrated_cell : latch_posedge_precontrol;
    pin (K) { direction : input; clock_gate_clock_pin : true; }
    pin (E) { direction : input; clock_gate_enable_pin : true; }
    pin (T) { direction : input; clock_gate_test_pin : true; }
    ${output('G', `clock_gate_out_pin : true; ${out}`)}`;
  const latch = (data, enable = '!K') => `latch (S, SN) { data_in : "${data}"; enable : "${enable}"; }`;
  const table = (rows) =>
    `statetable ("K E T", "N") { table : "${rows}"; } pin (M) { direction : internal; internal_node : N; }`;

  it.each([
    ['its pins, when it says no more', pins(''), '0111'],
    ['its latch', pins('function : "K S";') + latch('!E | T'), '1101'],
    ["its latch's inverse", pins('function : "K SN";') + latch('E !T'), '1101'],
    ['its table', pins('state_function : "K M";') + table('L H L : - : L, \\\n L - - : - : H, H - - : - : N'), '1101'],
    ['a table with L/H', pins('state_function : "K N";') + table('L L/H - : - : H/L, H - - : - : N'), '1100'],
    ['nothing known, if its latch is open during the pulse', pins('function : "K S";') + latch('E', 'K'), 'XXXX'],
    ['nothing known, if its table is no latch', pins('state_function : "K M";') + table('R - - : - : H'), 'XXXX'],
  ])('is enabled by %s', async (_, cell, captured) => {
    const body = "C u (.K(k), .E(e), .T(t), .G(g)); always @(posedge g) q <= 1'b1;";
    const circuit = await read(cell, body, 'input k, e, t, output reg q');
    const design = designOf(['q'], ['input e', 'input t'], [{ k: 0, pulses: ['k'] }]);
    const rows = PAIRS.map((pair) => `0${pair}`);
    expect(respond(circuit, rows, design).reduce((bits, line) => bits + line[0], '')).toBe(captured);
  });
});

describe('a flip-flop', () => {
  const flop = (attributes, names) =>
    `ff (S, SN) { clocked_on : K; ${attributes} } ${inputs(`K, ${names}`)}
     ${output('Q', 'function : S;')} ${output('QN', 'function : SN;')}`;

  it.each([
    ['L', 'H', '01'],
    ['H', 'H', '11'],
    ['N', 'T', 'XX'],
  ])('with clear_preset_var %s and %s shows %s while both act', async (one, two, shown) => {
    const cell = flop(
      `next_state : D; clear : R; preset : P; clear_preset_var1 : ${one}; clear_preset_var2 : ${two};`,
      'D, R, P',
    );
    const circuit = await read(cell, 'C u (.K(k), .D(a), .R(a), .P(a), .Q(y), .QN(z));', 'input k, a, output y, z');
    expect(outputsOf(circuit, ['10', '11'])).toEqual([shown, shown]);
  });

  it('has the polarities of its scan pins from next_state, whatever their names', async () => {
    const cell = flop('next_state : "SE D | !SE !SI";', 'D, SE, SI');
    const circuit = await read(cell, 'C u (.K(k), .D(y), .SE(se), .SI(si), .Q(y));', 'input k, se, si, output y');
    expect([...findTestPins(circuit).scanEnables.values()]).toEqual(['1']);
    expect(chainTracer(circuit)(circuit.inputs[2].node)).toMatchObject([{ inverted: true }]);
  });
});

describe('a note names', () => {
  const powered = `pg_pin (P) { pg_type : primary_power; } ${gate('function : A; power_down_function : "!P";')}`;

  it.each([
    ['not (p, b);', 1],
    ['supply0 p;', 1],
    ['supply1 p;', 0],
    ['assign p = b;', 0],
    ['', 0],
  ])('a supply only if it may be off: %s', async (driver, count) => {
    const { notes } = await read(powered, `C u (.P(p), .A(a), .Y(y)); ${driver}`);
    expect(notes).toEqual(new Array(count).fill(expect.stringMatching(/taken to be on \(1\): p$/)));
  });

  it('a constraint between pins', async () => {
    const { notes } = await read(`pin_opposite ("A", "B"); ${gate('function : A;')}`);
    expect(notes).toEqual([expect.stringMatching(/pin_opposite .* not checked \(1\): C$/)]);
  });

  it('a cell that two libraries define differently', async () => {
    const withSecond = (logic) => read(gate('function : A;'), INSTANCE, undefined, [`cell (C) { ${gate(logic)} }`]);
    expect((await withSecond('function : A;')).notes).toEqual([]);
    const circuit = await withSecond('function : B;');
    expect(circuit.notes).toEqual([expect.stringMatching(/the first counts \(1\): C$/)]);
    expect(outputsOf(circuit).join('')).toBe('0011');
  });
});

it.each([
  [gate('function : A;\nfunction : B;'), 4, /function already has another value on line 3/],
  [`${gate('function : A;')}\npin (Y) { function : B; }`, 4, /function already has another value/],
  [`${gate('function : A;')} }\ncell (C) { ${gate('function : B;')}`, 4, /cell C is already defined, differently/],
  [`${gate('function : A;')} }\npin (Z) {`, 4, /this pin group is in no cell/],
  [gate('function : A; capacitance : 1 three_state : B;'), 3, /expected `;` before three_state/],
  [gate('function : A; driver_type : strange;'), 3, /driver_type "strange" is not supported/],
  [gate('function : A; driver_type : "open_drain open_source";'), 3, /exclude each other/],
  ['pin (Y) { direction : out; }', 3, /direction must be one of/],
  ['pin (Y) { function : 1; }', 3, /a function and no direction/],
  ['include_file (pins.lib);', 3, /include_file is not read/],
  ['ff (S, N) { next_state : A; clocked_on : B; clear_preset_var1 : 0; }', 3, /must be one of L, H/],
  [`${inputs('A, B')} ff (S, N) { next_state : A; clocked_on : A; power_down_function : B; }`, 3, /powers down/],
])('a doubtful cell is refused: case %#', async (cell, line, message) => {
  await expect(read(cell)).rejects.toMatchObject({
    message: expect.stringMatching(message),
    location: { file: expect.stringMatching(/l\.lib$/), line },
  });
});
