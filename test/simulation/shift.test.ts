import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { failureOf, loadTests, patternsOf } from '../support/images.js';
import { circuitOf, designOf, respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const liberty = [join(import.meta.dirname, '../hardware/random-chips/cells.lib')];

/** Three cells, chained p, q, r from `si` to `so`. `changes` replaces pins, as in `{ q: { SI: 'si' } }`. */
function core({ so = 'r_', logic = '', ...changes } = {}) {
  const cell = (name, D, SI) => {
    const { type = 'SCAN', ...changed } = changes[name] ?? {};
    const pins = { D, SI, SE: 'se', CK: 'clk', RN: "1'b1", Q: `${name}_`, QN: `${name}_n`, ...changed };
    return `${type} ${name}(${Object.entries(pins).map(([pin, net]) => `.${pin}(${net})`)});`;
  };
  return `module core(input clk, se, si, a, output y, so);
    ${cell('p', 'a', 'si')} ${cell('q', 'p_n', 'p_')} ${cell('r', 'y', 'q_')}
    XOR mix(.A(q_), .B(a), .Y(y)); assign so = ${so}; ${logic}
    endmodule`;
}

const levels = (given) => Object.entries(given).map(([signal, level]) => ({ signal, level }));
const stated = (chain = {}) => ({
  ...designOf(['r', 'q', 'p'], ['input a'], [{ pulses: ['clk'], clk: 0, se: 0, si: 0 }], {
    scanIn: 'si',
    scanOut: 'so',
    ...chain,
  }),
  shift: { pulses: ['clk'], levels: levels({ clk: '0', se: '1' }) },
});
const ROWS = ['0110', '1001', '0011', '1100'];

async function loaded(netlistText, design = stated(), port = {}) {
  const netlist = join(scratchFolder({ 'core.v': netlistText }), 'core.v');
  const { tests } = await loadTests(patternsOf(cubesFromStrings(ROWS), design), { netlist, liberty, soc: { port } });
  return tests.core;
}

describe('patterns that state their chains', () => {
  it('pass where the netlist agrees, and name what opens the scan path', async () => {
    expect((await loaded(core())).shiftNotes).toEqual([expect.stringContaining('must hold se at 1')]);
    const inverting = stated({ invertedCells: [0, 1], inverting: true });
    await expect(loaded(core({ q: { SI: 'p_n' } }), inverting)).resolves.toBeDefined();
  });

  it.each([
    ['another order', { r: { SI: 'p_' }, q: { SI: 'r_' }, so: 'q_' }, /part at q, .*\n.*bit of r, .* follow p/],
    ['an inverter', { r: { SI: 'q_n' } }, /part at r, .*\n.*the netlist inverts the bit of q/],
    ['an inverter before scan-out', { so: 'r_n' }, /end of chain c, after r\n.*the netlist inverts/],
    ['scan-out at another cell', { so: 'q_' }, /so does not show that cell/],
    [
      'a longer chain',
      { so: 's_', logic: "SCAN s(.D(a), .SI(r_), .SE(se), .CK(clk), .RN(1'b1), .Q(s_));" },
      /goes on to s/,
    ],
    ['a scan enable tied off', { q: { SE: "1'b0" } }, /q does not shift: its scan enable/],
    ['a clear from the logic', { q: { RN: 'r_n' } }, /q does not shift: its asynchronous/],
    ['a ripple clock', { r: { CK: 'p_' } }, /r does not shift: it does not get every shift clock/],
    ['a gate that a cell shuts', { r: { CK: 'g' }, logic: 'AND gate(.A(clk), .B(p_), .Y(g));' }, /r does not shift/],
    ['a falling edge after a rising one', { q: { type: 'SCAN_FALLING' } }, /part at q, .*\n.*\n.*at the pulse's end/],
    ['logic in the scan path', { q: { SI: 'y' } }, /q does not shift: its scan input follows no single cell/],
  ])('are refused with %s', async (_, changes, message) => {
    expect(await failureOf(loaded(core(changes)))).toMatchObject({
      code: 'bad-input',
      message: expect.stringMatching(message),
    });
  });

  it('are refused where their own levels keep a cell from shifting', async () => {
    const design = { ...stated(), shift: { pulses: ['clk'], levels: levels({ clk: '0', se: '1', a: '0' }) } };
    expect((await failureOf(loaded(core({ q: { RN: 'a' } }), design))).message).toMatch(/q does not shift/);
  });

  it.each([
    [{ q: { RN: 'a' } }, /input a drives an asynchronous set or clear, as at q, .* hold it at 1 while scan_enable/],
    [
      { r: { CK: 'g' }, logic: 'AND gate(.A(clk), .B(a), .Y(g));' },
      /input a gates the clock, as at r, .* hold it at 1/,
    ],
    [
      { r: { D: 'held' }, logic: 'LATCH_HIGH keep(.D(si), .G(clk), .Q(held));' },
      /the capture reads scan-in pins \(si\)/,
    ],
    [{ p: { type: 'SCAN_FALLING' } }, /end of the clock pulse triggers 1 flip-flop \(p\)/],
  ])('name what the hardware must do: %j', async (changes, note) => {
    expect((await loaded(core(changes))).shiftNotes).toContainEqual(expect.stringMatching(note));
  });

  it('ask nothing of an input where the scan enable opens the gate', async () => {
    const gated = core({ r: { CK: 'g' }, logic: 'GATE gate(.CK(clk), .EN(a), .TE(se), .GCK(g));' });
    const design = { ...stated(), shift: { pulses: ['clk'], levels: levels({ clk: '0', se: '1', a: '1' }) } };
    expect((await loaded(gated, design)).shiftNotes).toHaveLength(1);
  });
});

describe('plain cubes', () => {
  const reordered = core({ r: { SI: 'si' }, p: { SI: 'r_n' }, q: { SI: 'p_' }, so: 'q_' });

  it("keep their columns, and are shifted in the netlist's order", async () => {
    const folder = scratchFolder({ 'core.v': reordered, 'cubes.txt': ROWS.join('\n') });
    const [out, netlist] = [join(folder, 'out'), join(folder, 'core.v')];
    await build(join(folder, 'cubes.txt'), out, { netlist, liberty, format: 'raw' });
    const [{ columns, stitching }] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
    expect(columns).toEqual(['a', 'p', 'q', 'r']);
    expect(stitching).toEqual({ order: [0, 2, 1, 3], inverted: [0, 1, 2], invertingChains: [0] });
    await expect(verify(out, { netlist, liberty })).resolves.toMatchObject({ ok: true });

    const restitched = join(scratchFolder({ 'core.v': core() }), 'core.v');
    expect((await failureOf(verify(out, { netlist: restitched, liberty }))).message).toMatch(/chain 0 part at r/);
  });

  it("are refused where the port's chains would cut the netlist's", async () => {
    expect((await failureOf(loaded(core(), {}, { chains: [2, 2] }))).message).toMatch(/port.chains is \[1, 3\]/);
  });

  it('are refused for a broken chain, also where the cells that still shift would fit the columns', async () => {
    const text = core({ q: { SE: "1'b0" }, r: { SE: "1'b0" }, so: 'p_' });
    expect((await failureOf(loaded(text, {}))).message).toMatch(/flip-flop q does not shift/);
  });

  it('are refused on serializers whose chains share a clock', async () => {
    const twoChains = core({ r: { SI: 'a' }, logic: '' })
      .replace('output y', 'output so2, y')
      .replace('assign', 'assign so2 = q_; assign');
    const text = twoChains.replace('si, a,', 'si, si2, a,').replace('.SI(a)', '.SI(si2)');
    await expect(loaded(text, {}, { chains: 2 })).resolves.toBeDefined();
    const { message } = await failureOf(loaded(text, {}, { chains: 2, kind: 'serializers' }));
    expect(message).toMatch(/input clk clocks its chains 0 and 1/);
  });

  it('name what would disturb the chains that a netlist has yet to get', async () => {
    const text = `module core(input clk, clear, output y); reg p, q, r; assign y = r;
      always @(posedge clk or posedge clear) if (clear) p <= 0; else p <= ~p;
      always @(posedge p) q <= ~q;
      always @(posedge clk or posedge q) if (q) r <= 0; else r <= p;
      endmodule`;
    expect((await loaded(text, {})).shiftNotes).toEqual([
      expect.stringContaining('has no scan chains'),
      expect.stringMatching(/asynchronous set or clear of 1 flip-flop \(r\)/),
      expect.stringMatching(/gated or derived clock of 1 flip-flop \(q\)/),
      expect.stringMatching(/input clear .* hold it at 0/),
    ]);
  });
});

describe('a clock that can rise with the scan enable', () => {
  const responses = async (changes) => respond(await circuitOf(core(changes), { liberty }), ['0110', '0111'], stated());

  it('leaves its cell unknown where it rises as the capture begins', async () => {
    const logic = 'NOR stop(.A(a), .B(se), .Y(off)); OR gate(.A(clk), .B(off), .Y(g));';
    expect(await responses({ r: { CK: 'g' }, logic })).toEqual(['X000 1X', '0011 00']);
  });

  it('leaves its cell unknown where it rises as the capture ends', async () => {
    const logic = 'INV flip(.A(clk), .Y(low)); OR run(.A(a), .B(se), .Y(on)); AND gate(.A(low), .B(on), .Y(g));';
    expect(await responses({ p: { CK: 'g' }, logic })).toEqual(['10X0 10', '0011 00']);
  });
});

describe('latches and multiplexers in the scan path', () => {
  const lockUp = (type) => `${type} lock(.D(p_), .G(clk), .Q(held));`;
  const chainOf = ({ responses }) =>
    responses.shift.chains.flatMap(({ cells }) => cells.map(({ flop }) => flop.name)).join('');
  const unnamed = stated({ cellNames: undefined });
  const multiplexed = (select) => `module core(input clk, ${select}, si, a, output y, so);
    ${[
      ['p', 'y', 'si'],
      ['q', 'y', 'r_'],
      ['r', 'y', 'p_'],
    ]
      .map(
        ([name, data, link]) => `MUX ${name}_mux(.A(${data}), .B(${link}), .S(${select}), .Y(${name}_d));
          DFF ${name}(.D(${name}_d), .CK(clk), .RN(1'b1), .Q(${name}_));`,
      )
      .join('')}
    XOR mix(.A(q_), .B(a), .Y(y)); assign so = q_; endmodule`;

  it.each([[stated()], [unnamed], [{}]])('let a lock-up latch lead to a cell of the other edge', async (design) => {
    const text = core({ q: { type: 'SCAN_FALLING', SI: 'held' }, logic: lockUp('LATCH_LOW') });
    expect(chainOf(await loaded(text, design))).toBe('pqr');
  });

  it('refuse a latch that is closed when its cell needs it', async () => {
    const text = core({ q: { SI: 'held' }, logic: lockUp('LATCH_HIGH') });
    expect((await failureOf(loaded(text))).message).toMatch(/q does not shift/);
  });

  it.each([[stated()], [unnamed], [{}]])('name the input that selects the path', async (design) => {
    const text = core({ r: { SI: 'chosen' }, logic: 'MUX bypass(.A(q_), .B(p_), .S(a), .Y(chosen));' });
    const found = await loaded(text, design);
    expect(chainOf(found)).toBe('pqr');
    expect(found.shiftNotes).toContainEqual(expect.stringContaining('must hold se at 1, a at 0'));
  });

  it.each(['se', 'mode'])('find chains of plain flip-flops behind multiplexers on %s', async (select) => {
    const found = await loaded(multiplexed(select), {});
    expect(chainOf(found)).toBe('prq');
    expect(found.shiftNotes).toContainEqual(expect.stringContaining(`must hold ${select} at 1`));
  });

  it.each(["a ? {q[0], d} : 2'b0", 'a ? {q[0], d} : q'])('take no working register for a chain: %s', async (next) => {
    const text = `module core(input clk, a, d, output y); reg [1:0] q; assign y = q[1];
      always @(posedge clk) q <= ${next}; endmodule`;
    expect((await loaded(text, {})).shiftNotes).toEqual([expect.stringContaining('has no scan chains')]);
  });

  it('know what the last shift clock leaves in a latch', async () => {
    const text = (changes) =>
      core({ ...changes, so: 'r_', logic: lockUp('LATCH_HIGH') }).replace('.A(q_), .B(a)', ".A(held), .B(1'b0)");
    const shown = async (changes) =>
      respond(await circuitOf(text(changes), { liberty }), ['0010', '0100'], stated()).map((line) => line.at(-2));
    expect(await shown({})).toEqual(['1', '0']);
    // It then closes as its cell changes, and has the bit that went on to the next.
    expect(await shown({ p: { type: 'SCAN_FALLING' } })).toEqual(['0', '1']);
    expect((await loaded(text({}))).shiftNotes).toContainEqual(expect.stringContaining('closes latches (lock)'));
  });
});
