import { describe, expect, it } from 'vitest';
import { circuitOf, designOf, respond } from '../support/netlists.js';

const core = (body) => `module core(input clk, a, b, output y); ${body} endmodule`;
const PULSE = { pulses: ['clk'], clk: 0 };

/** What `y` shows in the last cycle. Each row has `a` and `b` for each cycle, after the `cells`. */
async function lastOutputs(body, rows, cells = []) {
  const cycles = (rows[0].length - cells.length) / 2;
  const wrapper = Array.from({ length: cycles }, (_, cycle) => [`input a ${cycle}`, `input b ${cycle}`]).flat();
  const design = designOf(cells, wrapper, new Array(cycles).fill(PULSE));
  return respond(await circuitOf(core(body)), rows, design)
    .map((line) => line.at(-1))
    .join('');
}

describe.each([
  ['a library cell', 'LATCH u(.D(a), .G(b), .Q(y));'],
  ["Yosys's cell", 'wire n = ~b; \\$_DLATCH_N_ u(.D(a), .E(n), .Q(y));'],
  ['an always block', 'reg y; always @* if (b) y = a;'],
  ['an always block with branches', 'reg y; always_latch if (b) begin if (a) y <= 1; else y <= 0; end'],
])('a latch that is %s', (_, body) => {
  it('passes its data while open, and starts unknown while closed', async () => {
    expect(await lastOutputs(body, ['01', '11', '00', '10'])).toBe('01XX');
  });

  it('holds what was steady when it closed', async () => {
    expect(await lastOutputs(body, ['111000', '010010'])).toBe('10');
  });

  it('is unknown when its data changes as it closes', async () => {
    expect(await lastOutputs(body, ['1100', '0110'])).toBe('XX');
  });
});

describe('a latch', () => {
  it.each([
    ["Yosys's cell", "\\$_DLATCH_PP1_ u(.D(1'b0), .E(b), .R(a), .Q(y));"],
    ['an always block', 'reg y; wire low = 0; always @* if (a) y = 1; else if (b) y = low;'],
  ])('keeps what its preset left, as %s', async (_, body) => {
    expect(await lastOutputs(body, ['1000', '0111', '1001', '0000'])).toBe('110X');
  });

  it('takes the old value of a flip-flop whose clock edge closes it', async () => {
    const body = `DFF p(.D(a), .CK(clk), .Q(q)); wire low = ~clk;
      LATCH u(.D(q), .G(low), .Q(w)); DFFN r(.D(w), .CK(clk), .Q(y));`;
    expect(await lastOutputs(body, ['001000', '100000'], ['p', 'r'])).toBe('01');
  });

  it('is unknown when one flip-flop closes it as another changes its data', async () => {
    const body = 'DFF p(.D(a), .CK(clk), .Q(d)); DFF g(.D(b), .CK(clk), .Q(e)); LATCH u(.D(d), .G(e), .Q(y));';
    expect(await lastOutputs(body, ['111000', '110000'], ['p', 'g'])).toBe('1X');
  });

  it('counts with another in a loop, which is no combinational one', async () => {
    const body = `wire low = ~clk, d = a & ~y;
      LATCH master(.D(d), .G(low), .Q(m)); LATCH slave(.D(m), .G(clk), .Q(y));`;
    expect(await lastOutputs(body, ['001010', '100010', '101010'])).toBe('10X');
    expect((await circuitOf(core(body))).notes).toEqual([]);
  });

  it('gates a clock together with an AND', async () => {
    const body = `wire low = ~clk; LATCH u(.D(q), .G(low), .Q(on)); wire gated = clk & on;
      DFF p(.D(a), .CK(clk), .Q(q)); DFF r(.D(b), .CK(gated), .Q(y));`;
    expect(await lastOutputs(body, ['100100', '001100'], ['p', 'r'])).toBe('10');
  });

  it('leaves a flip-flop that it clocks unknown', async () => {
    const body = 'LATCH u(.D(a), .G(clk), .Q(late)); DFF r(.D(b), .CK(late), .Q(y));';
    expect(await lastOutputs(body, ['0001100'], ['r'])).toBe('X');
  });
});

describe('a loop', () => {
  it('of gates is cut with a note, and is known where its inputs decide it', async () => {
    const body = 'NAND2 s(.A(a), .B(n), .Y(y)); NAND2 r(.A(b), .B(y), .Y(n));';
    expect(await lastOutputs(body, ['00', '01', '10', '11'])).toBe('110X');
    expect((await circuitOf(core(body))).notes).toEqual([expect.stringMatching(/loops are cut.*\(1\): [yn]$/)]);
  });

  it('of buses carries a value either way', async () => {
    const body = `bufif1 (left, a, b); bufif1 (right, left, b); bufif0 (right, a, b); bufif0 (left, right, b);
      assign y = left & right;`;
    expect(await lastOutputs(body, ['00', '01', '10', '11'])).toBe('0011');
  });

  it("through a flip-flop's own clear is unknown only where the clear fires", async () => {
    const body = "wire rn = b | ~y; DFFRS r(.D(a), .CK(clk), .RN(rn), .SN(1'b1), .Q(y));";
    expect(await lastOutputs(body, ['01101', '10101', '00000', '01001'], ['r'])).toBe('100X');
    expect((await circuitOf(core(body))).notes).toEqual([]);
  });
});

describe('a pin that two flip-flops can make glitch', () => {
  const both = 'DFF p(.D(a), .CK(clk), .Q(u)); DFF q(.D(b), .CK(clk), .Q(v)); wire either = u | v;';
  it.each([
    ['clock', "DFF r(.D(1'b0), .CK(either), .Q(y));"],
    ['clear', "DFFRS r(.D(1'b0), .CK(1'b0), .RN(either), .SN(1'b1), .Q(y));"],
  ])('leaves the flip-flop unknown: its %s', async (_, flop) => {
    expect(await lastOutputs(both + flop, ['1010101', '1110101'], ['p', 'q', 'r'])).toBe('X1');
  });
});
