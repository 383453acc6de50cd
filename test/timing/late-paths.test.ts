import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { atpg, build, grade, verify } from '../../src/index.js';
import { readDesign } from '../../src/netlist/read-design.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { periodNeeded } from '../../src/timing/endpoints.js';
import { analyseTiming, withLatePaths } from '../../src/timing/find-late-paths.js';
import { rowsOf } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const liberty = [join(import.meta.dirname, 'cells.lib')];

/** `slow` comes 3.5 ns after the launch: 0.5 in the flip-flop, and 3 in a buffer with three loads. */
const CHIP = `module delay(input i, output o); BUF b(.A(i), .Y(o)); endmodule
module chip(input clk, a, b);
  wire p, q, slow, gated, same, chosen;
  FF \\r[0] (.CK(clk), .D(a), .Q(p));
  FF \\r[1] (.CK(clk), .D(b), .Q(q));
  delay u(.i(p), .o(slow));
  AND g(.A(slow), .B(q), .Y(gated));
  XOR x(.A(slow), .B(p), .Y(same));
  MUX m(.A(q), .B(q), .S(slow), .Y(chosen));
  FF toAnd(.CK(clk), .D(gated), .Q());
  FF toXor(.CK(clk), .D(same), .Q());
  FF toMux(.CK(clk), .D(chosen), .Q());
endmodule`;

const SDF = `(DELAYFILE (SDFVERSION "3.0") (DIVIDER /) (TIMESCALE 100 ps) // a comment
  (CELL (CELLTYPE "chip") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT u/b/Y g/A (1:2:3) (1)) (INTERCONNECT clk r\\[0\\]/CK (2)))))
  (CELL (CELLTYPE "FF") (INSTANCE *) (DELAY (ABSOLUTE (IOPATH (posedge CK) Q (5))))
    (TIMINGCHECK (SETUPHOLD (COND 1'b1 (posedge D)) (posedge CK) (4) (9)) (SETUP (negedge D) (posedge CK) (::1)) (WIDTH CK (9))))
  (CELL (CELLTYPE "BUF") (INSTANCE u/b) (DELAY (ABSOLUTE (IOPATH A Y (20) (30)))))
  (CELL (CELLTYPE "AND") (INSTANCE g) (DELAY (ABSOLUTE (IOPATH A Y (10) (1)) (IOPATH B Y (10)))))
  (CELL (CELLTYPE "XOR") (INSTANCE x) (DELAY (ABSOLUTE (COND B == 1'b0 (IOPATH A Y (7))) (CONDELSE (IOPATH A Y (9))) (IOPATH B Y (1)))))
  (CELL (CELLTYPE "MUX") (INSTANCE m) (DELAY (ABSOLUTE (PORT S (1)) (IOPATH A Y (1)) (IOPATH B Y (1)) (IOPATH S Y (RETAIN (0)) (2) ()) (IOPATH S Y () (2))))))`;

async function analyse({ sdf, sdc, netlist = CHIP, ...options }) {
  const folder = scratchFolder({ 'chip.v': netlist, 'chip.sdf': sdf ?? '', 'chip.sdc': sdc ?? '' });
  const files = { sdf: sdf && join(folder, 'chip.sdf'), sdc: sdc ? [join(folder, 'chip.sdc')] : [] };
  return analyseTiming(await readDesign(join(folder, 'chip.v'), { liberty }), liberty, { ...options, ...files });
}

const needs = ({ arrivals, endpoints }) =>
  endpoints.flipFlops.slice(2).map(({ data }) => Number(periodNeeded(arrivals, data).toFixed(6)));

/** A row is a, b, p, q and the launch's cells. An answer is what the three last flip-flops capture. */
async function captures(options, rows, launch = { kind: 'capture' }) {
  const circuit = withLatePaths(await analyse(options), options.capturePeriod);
  const cubes = cubesFromStrings(rows.map((row) => `${row.slice(0, 4)}000${row.slice(4)}`));
  const model = bindPatterns(circuit, { cubes, design: { launch: { ...launch, outputs: 'none' } } });
  return rowsOf(simulate(model, cubes).captured).map((row) => row.slice(4, 7));
}

const [P_RISES, P_RISES_BLOCKED, Q_RISES] = ['1101', '1000', '1110'];

describe('a capture period', () => {
  it('takes delays from Liberty by load, with clock to output and setup', async () => {
    expect(needs(await analyse({ capturePeriod: 1 }))).toEqual([5, 5, 5]);
  });

  it('leaves all known that meets it exactly', async () => {
    expect(await captures({ capturePeriod: 5 }, [P_RISES])).toEqual(['101']);
  });

  it('loses a late change, a glitch, and equal data behind a late select', async () => {
    expect(await captures({ capturePeriod: 4.99 }, [P_RISES])).toEqual(['XXX']);
  });

  it('keeps a capture whose long path is blocked or quiet', async () => {
    expect(await captures({ capturePeriod: 2 }, [P_RISES_BLOCKED, Q_RISES])).toEqual(['0XX', '101']);
    expect(await captures({ capturePeriod: 1.99 }, [Q_RISES])).toEqual(['X0X']);
  });

  it('follows a launch on shift, a launch cell, and a vector that leaves the launch out', async () => {
    const fast = (rows, kind, column) => captures({ capturePeriod: 4 }, rows, { kind, columns: [column] });
    expect(await fast(['00010', '00000'], 'shift', { signal: 'toMux', role: 'launch' })).toEqual(['0XX', '000']);
    expect(await fast(['01011', '01010'], 'enhanced', { signal: 'r[0]', role: 'launch' })).toEqual(['XXX', '001']);
    expect(await fast(['11011', '11010'], 'capture', { signal: '', role: 'cycle', cycle: 1 })).toEqual(['XXX', '001']);
  });

  it('refuses logic without a delay, unless one is given for it', async () => {
    const netlist = CHIP.replace('AND g(.A(slow), .B(q), .Y(gated))', 'and (gated, slow, q)');
    await expect(analyse({ capturePeriod: 1, netlist })).rejects.toThrow(
      /gated is driven by logic that is no library cell/,
    );
    expect(needs(await analyse({ capturePeriod: 1, netlist, gateDelay: 0.25 }))[0]).toBe(3.25);
  });

  it('loses a flip-flop whose clock is gated too late', async () => {
    const netlist = CHIP.replace(
      'FF toAnd(.CK(clk), .D(gated)',
      'wire ck; AND c(.A(clk), .B(b), .Y(ck)); FF toAnd(.CK(ck), .D(b)',
    );
    const gatingOf = async (sdc) =>
      withLatePaths(await analyse({ capturePeriod: 9, netlist, sdc }), 9).late.flipFlops.filter(([flop]) => flop === 2);
    expect(await gatingOf('set_input_delay 8.9 b')).toEqual([]);
    expect(await gatingOf('set_input_delay 9.1 b')).toEqual([[2, -1, expect.any(Number)]]);
  });
});

describe('an SDF file', () => {
  it('gives the longest of its values, in its unit, by edge', async () => {
    expect(needs(await analyse({ capturePeriod: 1, sdf: SDF }))).toEqual([4.4, 5, 4.4]);
  });

  it.each([
    ['(IOPATH B Y (10))', '', /no delay from B to Y for g, a AND/, undefined],
    ['(IOPATH (posedge CK) Q (5))', '', /no delay from its clock to Q for r\[0\]/, undefined],
    ['(20) (30)', '(20) ()', /no falling delay from A to Y for u\.b/, undefined],
    ['"BUF"', '"INV"', /u\.b is a BUF in the netlist, not a INV/, 5],
    ['(20)', '(2O)', /expected a number or min:typ:max/, 5],
    ['100 ps', '100 yards', /expected a time/, 1],
    ['(ABSOLUTE (PORT', '(INCREMENT (PORT', /expected ABSOLUTE delays/, 8],
    ['u/b/Y g/A', 'u/b/Y u/o', /write the SDF file from the flat design/, 2],
    ['(2))))))', '(2)', /never closed/, 8],
  ])('is refused with %s as "%s"', async (from, to, message, line) => {
    const at = SDF.lastIndexOf(from);
    const error = await analyse({ capturePeriod: 1, sdf: SDF.slice(0, at) + to + SDF.slice(at + from.length) }).catch(
      (thrown) => thrown,
    );
    expect(error.message).toMatch(message);
    expect(error.location.line).toBe(line);
  });
});

describe('an SDC file', () => {
  it.each([
    ['set_false_path -from [get_cells {r[0]}]', 'XXX', '101'],
    ['set_false_path -from [get_pins r[1]/CK] -to toAnd/D', '101', 'X01'],
    ['set_false_path -from [get_cells r*] -through [get_pins x/B]', '1X1', '101'],
    [
      'set n slow; set_multicycle_path 2 -setup \\\n -through [get_nets $n] -through [get_pins -hier {g/Y m/Y}]',
      'X0X',
      '101',
    ],
    ['set_false_path -through [get_pins g/Y] -through [get_nets slow]', '101', '101'],
    ['set_false_path -through [get_cells u] -to [get_cells toMux]', '10X', '101'],
    [
      'set_multicycle_path 1 -hold -to toAnd\n# set_false_path -to toAnd\nset_false_path -from [all_inputs]',
      '101',
      '101',
    ],
    [
      'create_clock -name "core" -period [expr 2 * 5] [get_ports clk]\nset_false_path -from [get_clocks core] -to [list toAnd]',
      'X01',
      'X01',
    ],
  ])('makes late just the paths of %s', async (sdc, ...answers) => {
    expect(await captures({ sdc }, [P_RISES, Q_RISES])).toEqual(answers);
  });

  it('makes the paths between groups of clocks late', async () => {
    const netlist = CHIP.replace('input clk,', 'input clk, other,').replace('toXor(.CK(clk)', 'toXor(.CK(other)');
    const sdc = 'create_clock clk -period 1; create_clock other -period 2; set_clock_groups -asynchronous -group clk';
    expect(await captures({ netlist, sdc }, [P_RISES])).toEqual(['1X1']);
  });

  it('loses a flip-flop that a late change and one of the capture could clear together', async () => {
    // p falls at the launch and q rises at the capture, so a late p would let a clear through.
    const netlist = `module chip(input clk, a, b);
      wire p, q, n, both, clear;
      FF rp(.CK(clk), .D(a), .Q(p)); FF rq(.CK(clk), .D(n), .Q(q)); not (n, p);
      AND g(.A(p), .B(q), .Y(both)); AND h(.A(both), .B(b), .Y(clear));
      FFC r(.CK(clk), .D(1'b1), .C(clear), .Q()); FF s(.CK(clk), .D(a), .Q()); FF t(.CK(clk), .D(a), .Q());
    endmodule`;
    const sdc = 'set_false_path -from rp -through both';
    expect(await captures({ netlist }, ['0110'])).toEqual(['100']);
    expect(await captures({ netlist, sdc }, ['0110', '0010'])).toEqual(['X00', '100']);
  });

  it('is refused if it is empty', async () => {
    await expect(analyse({ sdc: '\n' })).rejects.toThrow('the file has no constraints');
  });

  it('does not let a named path block a long one', async () => {
    const qFalls = '1001';
    expect((await captures({ capturePeriod: 4 }, [qFalls]))[0][0]).toBe('0');
    expect((await captures({ capturePeriod: 4, sdc: 'set_false_path -from {r[1]}' }, [qFalls]))[0][0]).toBe('X');
  });

  it.each([
    ['set_false_path -to [get_cells toAdn]', /no cell matches toAdn/],
    ['set_false_path -to [get_cells -filter {x} *]', /-filter of get_cells is not read/],
    ['set_false_paths -to toAnd', /set_false_paths` is not read/],
    ['set_flase_path -to toAnd', /set_flase_path` is not read/],
    ['set_clock_group -group clk', /set_clock_group` is not read/],
    ['set_input_del 1 a', /set_input_del` is not read/],
    ['foreach c {toAnd} { set_false_path -to $c }', /foreach` is not read/],
    ['source more.sdc', /source` is not read/],
    ['set_false_path -to $cell', /the variable cell/],
    ['set_false_path -to [get_cells {toAnd]', /never closed/],
    ['set_multicycle_path -to toAnd', /takes one number of cycles/],
  ])('is refused for %s', async (sdc, message) => {
    const error = await analyse({ sdc: `\n${sdc}` }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.location.line).toBe(2);
  });
});

describe('the commands', () => {
  const faults = 'transition';

  it('generate tests that keep their coverage at the fast clock, and say what they assume', async () => {
    const folder = scratchFolder({ 'chip.v': CHIP });
    const [netlist, file] = [join(folder, 'chip.v'), join(folder, 'fast.stil')];
    const rated = await atpg(netlist, file, { liberty, faults });
    const fast = await atpg(netlist, file, { liberty, faults, capturePeriod: 3 });
    expect(fast.coverage.detected).toBeGreaterThan(0);
    expect(fast.coverage.detected).toBeLessThan(rated.coverage.detected);
    expect(fast.notes.join('\n')).toMatch(/must be 3 ns apart[\s\S]*needs 5 ns[\s\S]*3 of 5 flip-flops/);
    const graded = await grade(file, { netlist, liberty, faults, capturePeriod: 3 });
    expect([graded.coverage.detected, graded.expected.unknown]).toEqual([fast.coverage.detected, 0]);
  });

  it('verify a build from its manifest, without the SDF file', async () => {
    const folder = scratchFolder({ 'chip.v': CHIP, 'chip.sdf': SDF });
    const [netlist, sdf, out] = ['chip.v', 'chip.sdf', 'out'].map((name) => join(folder, name));
    const cores = [{ name: 'chip', netlist, liberty, sdf, capturePeriod: 3 }];
    const built = await build(undefined, out, { soc: { cores }, faults, format: 'raw', effort: 'quick' });
    rmSync(sdf);
    const verified = await verify(out, { netlist, liberty });
    expect([verified.ok, verified.coverage.detected]).toEqual([true, built.coverage.detected]);
    expect(verified.notes.join()).toMatch(/3 ns apart/);
    await expect(verify(out, { netlist, liberty, inject: 'q/rise' })).rejects.toThrow('the test failed');
    writeFileSync(netlist, CHIP.replace('AND g', 'XOR g'));
    await expect(verify(out, { netlist, liberty })).rejects.toThrow(/late paths are not those of this netlist/);
  });

  it.each([
    [{ capturePeriod: 3 }, '--capture-period goes with --faults transition'],
    [{ faults, sdf: 'chip.sdf' }, '--sdf goes with --capture-period'],
    [{ faults, capturePeriod: -1 }, '--capture-period is a time above 0, in ns'],
  ])('refuse %o', async (options, message) => {
    await expect(grade('none.stil', { netlist: 'chip.v', ...options })).rejects.toThrow(message);
  });
});
