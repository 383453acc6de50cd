import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FaultStatus, rowsWithStatus } from '../../src/faults/fault-table.js';
import { planChainTest } from '../../src/faults/shift/chain-test.js';
import { gradeShift } from '../../src/faults/shift/grade-shift.js';
import { build, grade, readPatterns, verify } from '../../src/index.js';
import { loadNetlist } from '../../src/pipeline/load/responses.js';
import { scratchFolder } from '../support/scratch.js';

const liberty = [join(import.meta.dirname, '../hardware/random-chips/cells.lib')];

/** Columns: a, r0, r1, r2. Each cell captures its own inverse, or that XOR a. */
const CHAIN = `module stage(input a, q, output d); XOR x(.A(a), .B(q), .Y(d)); endmodule
module core(input clk, se, si, a, output so);
  wire q0, q1, n0, n1, n2, d1;
  stage middle(a, n1, d1);
  SCAN r0(.D(n0), .SI(si), .SE(se), .CK(clk), .RN(1'b1), .Q(q0), .QN(n0));
  SCAN r1(.D(d1), .SI(q0), .SE(se), .CK(clk), .RN(1'b1), .Q(q1), .QN(n1));
  SCAN r2(.D(n2), .SI(q1), .SE(se), .CK(clk), .RN(1'b1), .Q(so), .QN(n2));
endmodule`;
const EVERY_VECTOR = Array.from({ length: 16 }, (_, bits) => bits.toString(2).padStart(4, '0'));

function setUp(text, rows) {
  const folder = scratchFolder({ netlist: text, patterns: rows.join('\n') });
  const [netlist, patterns, faultList, out] = ['netlist', 'patterns', 'faults', 'out'].map((name) =>
    join(folder, name),
  );
  const lines = () =>
    readFileSync(faultList, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
  const having = (wanted) => lines().flatMap(([fault, status]) => (status === wanted ? fault : []));
  return { patterns, out, options: { netlist, liberty, faultList }, lines, having };
}

describe('grade', () => {
  it('counts two faults on each pin and port, and lists them all', async () => {
    const { patterns, options, lines } = setUp('INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n', ['11', '01']);
    const { coverage } = await grade(patterns, options);
    // Three ports and three pins. Only b stuck at 1 is missed, at its port and at its pin.
    expect(coverage).toMatchObject({ model: 'stuck-at', faults: 4, detected: 3, untestable: 0, aborted: 0 });
    expect(coverage.faultCoverage).toBeCloseTo((100 * 10) / 12);
    expect(lines()).toHaveLength(12);
    expect(lines().filter((fields) => fields[3] === '-')).toHaveLength(4);
  });

  it('calls tied, blocked and unobservable faults untestable, but not redundant ones', async () => {
    const text = `module m(input a, b, c, output y, z); wire low, shut, open, na;
      assign low = 1'b0; and(shut, a, low); or(y, shut, b); not(open, b); not(na, c); or(z, c, na); endmodule`;
    const rows = EVERY_VECTOR.slice(0, 8).map((row) => row.slice(1));
    const { patterns, options, having } = setUp(text, rows);
    const { coverage } = await grade(patterns, options);
    expect(having('untestable')).toEqual(expect.arrayContaining(['low/0', 'shut/0', 'a/0', 'a/1', 'open/0', 'open/1']));
    expect(having('detected')).toEqual(expect.arrayContaining(['low/1', 'shut/1']));
    expect(having('undetected')).toContain('z/1');
    expect(coverage.testCoverage).toBeGreaterThan(coverage.faultCoverage);
  });

  it('gives each module the pins of its own cells', async () => {
    const { patterns, options } = setUp(CHAIN, EVERY_VECTOR);
    const { modules } = await grade(patterns, options);
    // An XOR has three pins. The core has five ports, and three cells of seven pins, each with a tie.
    expect(Object.fromEntries(modules.map(({ module, faults }) => [module, faults]))).toEqual({ stage: 6, core: 58 });
  });

  it('does not call a fault untestable that leads into a black box', async () => {
    const text = `module box(input d, output q); endmodule
      module m(input a, output y); wire d; not(d, a); box u(d, y); endmodule`;
    const { patterns, options } = setUp(text, ['0', '1']);
    expect((await grade(patterns, options)).coverage.untestable).toBe(0);
  });

  it('credits the scan path and the clock', async () => {
    const { patterns, options, having } = setUp(CHAIN, EVERY_VECTOR);
    await grade(patterns, options);
    const inShift = ['si/0', 'si/1', 'q0/0', 'q1/1', 'so/0', 'clk/0', 'clk/1', 'se/0 into r2'];
    expect(having('detected')).toEqual(expect.arrayContaining(inShift));
  });

  it('gives no credit for a link that only ever passes its stuck value', async () => {
    // r0 is loaded with 1 and captures 0, and r1 is loaded with 0 and captures 0.
    const { patterns, options, having } = setUp(CHAIN, ['1100', '1100']);
    await grade(patterns, options);
    expect(having('detected')).toContain('q1/1');
    expect(having('detected')).not.toContain('q1/0');
  });

  it('refuses other fault models, a missing netlist, and a list that would replace an input', async () => {
    const { patterns, out, options } = setUp(CHAIN, EVERY_VECTOR);
    await expect(grade(patterns, { ...options, faults: 'bridge' })).rejects.toMatchObject({ code: 'usage' });
    await expect(grade(patterns, {})).rejects.toThrow('--netlist');
    await expect(build(patterns, out, { faultList: options.faultList })).rejects.toThrow('goes with --netlist');
    await expect(grade(patterns, { ...options, faultList: options.netlist })).rejects.toMatchObject({ code: 'usage' });
    expect(readFileSync(options.netlist, 'utf8')).toBe(CHAIN);
  });
});

describe('a broken shift', () => {
  it.each(['slices', 'serializers'])('fails an image for a port of %s when it is injected', async (kind) => {
    const { patterns, out, options, having } = setUp(CHAIN, EVERY_VECTOR);
    const { coverage } = await build(patterns, out, { ...options, format: 'raw', soc: { port: { kind, chains: 2 } } });
    expect(coverage.detected).toBe(coverage.detectedByApplied);
    expect(having('detected')).toContain('si/0');
    await expect(verify(out, { ...options, inject: 'si/0' })).rejects.toMatchObject({ code: 'signature-mismatch' });
  });

  it('is kept in sight when relaxation leaves only vectors in which neighbours are equal', async () => {
    // The cells capture their own inverse, and fill a word, so that no padding passes them.
    const cells = Array.from(
      { length: 32 },
      (_, at) =>
        `SCAN r${at}(.D(n[${at}]), .QN(n[${at}]), .SI(${at ? `q[${at - 1}]` : 'si'}), .SE(se), .CK(clk), .RN(high), .Q(q[${at}]));`,
    );
    const text = `module core(input clk, se, si, output so); wire [31:0] q, n; wire high = 1'b1;
      assign so = q[31]; ${cells.join(' ')} endmodule`;
    const rows = ['0'.repeat(32), '1'.repeat(32), '01'.repeat(16)];
    const { patterns, out, options, having } = setUp(text, rows);
    const built = await build(patterns, out, { ...options, format: 'raw', relax: true, effort: 'quick' });
    expect(built.notes.join()).toContain('as a chain test');
    expect(having('detected')).toContain('clk/0 into r16');
    expect((await verify(out, options)).coverage).toEqual(built.coverage);
  });

  it('is shown by a chain test, which a test that shows it all does not get', async () => {
    const { patterns, options } = setUp(CHAIN, EVERY_VECTOR);
    const set = await readPatterns(patterns);
    const plan = { source: 'netlist', files: [options.netlist], reading: { liberty } };
    const { model, shift, faults } = await loadNetlist(plan, set);
    const alone = planChainTest(model, shift, faults);
    const detected = (table) => [...rowsWithStatus(table, FaultStatus.detected)];
    expect(detected(alone.faults).length).toBeGreaterThan(10);
    expect(detected(gradeShift(model, shift, faults, alone.cubes))).toEqual(detected(alone.faults));
    expect(planChainTest(model, shift, faults, set.cubes).cubes.vectors).toBe(0);
  });
});
