import { describe, expect, it } from 'vitest';
import { insertScan } from '../../../src/insertion/insert-scan.js';
import { writeScanReport } from '../../../src/insertion/scan/write-report.js';
import { writeScandef } from '../../../src/insertion/scan/write-scandef.js';
import { writeVerilog } from '../../../src/netlist/verilog/write-verilog.js';
import { randomBench } from '../../support/netlists.js';
import { designOf, expectTestable, inserted, unknownBits } from './checks.js';
import { DESIGNS, UNDEFINED } from './designs.js';

const namesOf = ({ chains }) => chains.map(({ cells }) => cells.map(({ name }) => name));
const subjects = (findings, wanted) => findings.filter(({ rule }) => rule === wanted).map(({ subject }) => subject);

function register(length) {
  const flops = Array.from({ length }, (_, bit) => `DFF r${bit}(.CK(clk), .D(d[${bit}]), .Q(q[${bit}]));`);
  return `module top(input clk, input [${length - 1}:0] d, output [${length - 1}:0] q); ${flops.join(' ')} endmodule`;
}

describe('every repaired design shifts, and has no unknown response', () => {
  it.each(Object.keys(DESIGNS))('%s', async (name) => {
    for (const chains of [1, 3]) expectTestable(await inserted(DESIGNS[name], { chains }));
  });

  it('macros, a flip-flop that cannot be loaded, and floating nets', async () => {
    const result = await inserted(UNDEFINED);
    expectTestable(result);
    expect(subjects(result.unrepaired, 'macro')).toEqual(['memory', 'toggle']);
  });

  it('a macro that nothing declares', async () => {
    const text = `module top(input clk, a, output y, z); box b(.I(a), .O(o), .P(z)); DFF r(.CK(clk), .D(o), .Q(y)); endmodule`;
    expectTestable(await inserted(text, {}, { blackBoxes: ['box'] }));
  });

  it('a .bench file', async () => {
    const result = await inserted(randomBench({ seed: 3 }).text, { chains: 2 });
    expect(namesOf(result)).toEqual([
      ['q0', 'q1', 'q2'],
      ['q3', 'q4'],
    ]);
    expectTestable(result);
  });

  it("Yosys's cells, without a library", async () => {
    const text = `module top(input c, d, e, r, output q, p);
      \\$_SDFFE_PP0P_ one(.C(c), .D(d), .E(e), .R(r), .Q(q)); \\$_DFF_NN1_ two(.C(c), .D(q), .R(r), .Q(p)); endmodule`;
    const result = await inserted(text, {}, { liberty: [] });
    expectTestable(result);
    expect(result.area).toMatchObject({ cells: {} });
  });
});

describe('scan cells and chains', () => {
  it('finds the scan cell by what it does, and counts the area', async () => {
    const { verilog, area } = await inserted(register(2));
    expect(verilog).toContain('TESTFF r1 (.CP(dft_clock), .DATA(d[1]), .OUT(q[1]), .SI(q[0]), .SEN(dft_shift_n));');
    expect(area).toEqual({ before: 20, added: 15, cells: { DFF: -2, INV: 3, MUXI: 1, NAND2: 1, TESTFF: 2 }, plain: 0 });
  });

  it('balances the chains, and takes as many as the longest allows', async () => {
    const lengths = async (options) => namesOf(await inserted(register(10), options)).map(({ length }) => length);
    expect(await lengths({ chains: 4 })).toEqual([3, 3, 2, 2]);
    expect(await lengths({ maxLength: 4 })).toEqual([4, 3, 3]);
    expect(await lengths({ chains: 99 })).toHaveLength(10);
    await expect(lengths({ chains: 2, maxLength: 4 })).rejects.toThrow('that takes 3 chains');
    await expect(lengths({ chains: 0 })).rejects.toThrow('a whole number from 1 up');
  });

  it('puts the falling edge first, and a latch between two clocks', async () => {
    const [{ cells }] = (await inserted(DESIGNS['ripple clocks and both edges'])).chains;
    const order = cells.map(({ name, edge, lockUp }) => `${name} ${edge}${lockUp ? ' latch' : ''}`);
    expect(order.slice(0, 5)).toEqual([
      'r1 falling latch',
      'r4 falling',
      'r0 rising latch',
      'r2 rising latch',
      'r3 rising latch',
    ]);
  });

  it('leaves cells out, and keeps their unknowns only when asked', async () => {
    const blocked = await inserted(register(3), { exclude: ['r1', 'q[2*'] });
    expect(namesOf(blocked)).toEqual([['r0', 'dft_point_reg', 'dft_point_reg_1']]);
    expectTestable(blocked);
    const kept = await inserted(register(3), { exclude: ['r1'], keepUnknowns: true });
    expect(unknownBits(kept, kept.circuit)).toBeGreaterThan(0);
    expect(subjects(kept.unrepaired, 'excluded')).toEqual(['r1']);
    await expect(inserted(register(3), { exclude: ['r7'] })).rejects.toThrow('no flip-flop to exclude is named "r7"');
  });

  it('names the pins as asked, but not like a net of the design', async () => {
    const { pins, chains } = await inserted(register(2), {
      chains: 2,
      pinNames: { scanEnable: 'se', scanIn: 'si%d', scanOut: 'so' },
    });
    expect([pins.scanEnable, chains[1].scanIn, chains[1].scanOut]).toEqual(['se', 'si1', 'so_1']);
    await expect(inserted(register(2), { pinNames: { testClock: 'clk' } })).rejects.toThrow(
      'already has something named "clk"',
    );
  });

  it('keeps the hierarchy, and the given design as it is', async () => {
    const design = await designOf(DESIGNS['hierarchy and odd names']);
    const before = writeVerilog(design);
    const result = insertScan(design);
    expect(writeVerilog(design)).toBe(before);
    expect(namesOf(result)).toEqual([['u[0].lo.reg', 'u[0].hi.reg', 'u/1;x.lo.reg', 'u/1;x.hi.reg']]);
    expect([...result.design.modules.keys()]).toEqual(['bit1', 'bit1_dft1', 'pair', 'pair_dft1', 'core']);
    expect(result.pins.testMode).toBe('test_mode_1');
  });

  it('refuses a bad netlist at its line', async () => {
    await expect(inserted('module top(input a);\n NOPE u(.A(a), .B(a)); endmodule')).rejects.toMatchObject({
      location: { line: 2 },
    });
    await expect(inserted('module top(input a); top u(a); endmodule')).rejects.toThrow('contains itself');
  });
});

describe('what is written', () => {
  it('ends a piece of SCANDEF at a lock-up latch, and escapes names', async () => {
    const { chains } = await inserted(DESIGNS['hierarchy and odd names']);
    const text = writeScandef('core', chains).replace(/\s+/g, ' ');
    expect(text).toContain('SCANCHAINS 2 ; - chain_0_0 + PARTITION domain_0 + START PIN scan_in_0 + FLOATING');
    expect(text).toContain('u\\[0\\]/hi/reg ( IN SI ) ( OUT OUT ) + STOP u\\[0\\]/hi/dft_cell_1 D ;');
    expect(text).toContain('+ START u\\[0\\]/hi/dft_cell_1 Q + FLOATING u\\/1\\;x/lo/reg');
  });

  it('keeps a multiplexer with its flip-flop, and has no SCANDEF for plain Verilog', async () => {
    const { chains } = await inserted('module top(input c, d, output q); DFFN r(.CK(c), .D(d), .Q(q)); endmodule');
    expect(writeScandef('top', chains)).toMatch(
      /ORDERED\s+\w+ \( IN I1 \) \( OUT Y \)\s+\w+ \( IN A \) \( OUT Y \)\s+r \( IN D \) \( OUT Q \)/,
    );
    expect(writeScandef('core', (await inserted(DESIGNS['plain Verilog'])).chains)).toBeUndefined();
  });

  it('reports the changes, what is left, and the area', async () => {
    const report = writeScanReport(await inserted(UNDEFINED));
    expect(report).toMatch(/Not repaired\n.*\n.*\n?.*toggle: its inside is not tested: its pins cannot load it/);
    expect(report).toContain('DFF: 2 flip-flops replaced by TESTFF');
    expect(report).toMatch(/Area added\n {2}[\d.]+ on [\d.]+/);
  });
});
