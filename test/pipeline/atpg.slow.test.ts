import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { atpg, build, grade, readPatterns, size, verify } from '../../src/index.js';
import { cubeToString } from '../../src/patterns/cube-set.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { allVectors } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';
import { columnName } from '../../src/simulation/wiring.js';
import { randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';

const DOMAINS = join(import.meta.dirname, '../hardware/tester/two-domains.v');
const liberty = [join(import.meta.dirname, '../hardware/random-chips/cells.lib')];
const quick = { effort: 'quick' };
const building = { ...quick, format: 'linear' };

/** `n` is redundant: y = a, whatever b is. */
const BENCH = `INPUT(a)\nINPUT(b)\nINPUT(mode)\nOUTPUT(y)\nOUTPUT(z)
q = DFF(d)\nn = AND(a, b)\ny = OR(a, n)\nd = XOR(q, b)\nz = AND(mode, q)\n`;

const PROTOCOL = `STIL 1.0;
Signals { ca In; cb In; se In; rst_n In; si0 In; si1 In; a In; b In; so0 Out; so1 Out; }
ScanStructures { ScanChain one { ScanLength 3; ScanIn si0; ScanOut so0; } ScanChain two { ScanLength 3; ScanIn si1; ScanOut so1; } }
Procedures {
  load_unload { V { se = 1; rst_n = 1; ca = 0; cb = 0; } Shift { V { si0 = #; si1 = #; so0 = #; so1 = #; ca = P; cb = P; } } }
  capture { F { rst_n = 1; } V { a = #; b = #; se = #; } }
}`;

function files(contents = {}) {
  const folder = scratchFolder({ 'core.bench': BENCH, ...contents });
  return (name) => join(folder, name);
}

const rowsOf = ({ cubes }) => Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector));

describe('atpg', () => {
  it.each(['cubes.txt', 'test.stil', 'test.stil.gz'])('writes %s, which grades as it reported', async (name) => {
    const at = files();
    for (const [netlist, options] of [
      [at('core.bench'), {}],
      [DOMAINS, { liberty }],
    ]) {
      const { coverage, patterns } = await atpg(netlist, at(name), { ...quick, ...options });
      expect(coverage.detected + coverage.untestable + coverage.possiblyDetected).toBe(coverage.faults);
      const graded = await grade(at(name), { netlist, ...options });
      expect(graded.coverage.detected).toBe(coverage.detected);
      expect(graded.patterns.vectors).toBe(patterns.vectors);
      expect(graded.expected.compared > 0).toBe(name.includes('stil'));
    }
  });

  it('writes STIL for scan cells that are not stitched yet', async () => {
    const cell = "SCAN r(.D(a), .SI(1'b0), .SE(1'b0), .CK(clk), .RN(1'b1), .Q(y));";
    const at = files({ 'core.v': `module core(input clk, a, output y); ${cell} endmodule` });
    const { coverage } = await atpg(at('core.v'), at('test.stil'), { ...quick, liberty });
    expect((await grade(at('test.stil'), { netlist: at('core.v'), liberty })).coverage.detected).toBe(
      coverage.detected,
    );
  });

  it('leaves an input free that is an output too', async () => {
    const feedthroughs = [...'uvw'].map((name) => `INPUT(${name})\nOUTPUT(${name})`).join('\n');
    const careBitsOf = async (text) => {
      const folder = scratchFolder({ 'core.bench': text });
      return (await atpg(join(folder, 'core.bench'), join(folder, 'cubes.txt'), quick)).patterns.careBits;
    };
    const wide = 'INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = AND(a, b, c)\n';
    expect((await careBitsOf(wide + feedthroughs)) - (await careBitsOf(wide))).toBe(2 * 3);
  });

  it('never pulses clocks together that exchange data', async () => {
    const at = files();
    await atpg(DOMAINS, at('test.stil'), { ...quick, liberty, fill: '1' });
    const read = await readPatterns(at('test.stil'));
    const { wrapper } = read.design;
    const columns = wrapper.flatMap(({ role }, place) =>
      role === 'clock' ? read.cubes.cells - wrapper.length + place : [],
    );
    const pulses = new Set(rowsOf(read).map((row) => columns.map((column) => row[column]).join('')));
    expect([...pulses].filter((pulsed) => pulsed !== '00').sort()).toEqual(['01', '10']);
  });

  it('names a bus that fights whatever the patterns do', async () => {
    const at = files({
      'core.v':
        "module core(input a, output y); wire n; not (n, a); bufif1 (y, a, 1'b1); bufif1 (y, n, 1'b1); endmodule",
    });
    expect((await atpg(at('core.v'), at('cubes.txt'), quick)).unavoidable).toEqual(['y']);
  });

  it('keeps a held pin in its column, and refuses patterns that contradict one', async () => {
    const at = files();
    const netlist = at('core.bench');
    const { coverage } = await atpg(netlist, at('cubes.txt'), { ...quick, hold: { mode: 1 }, fill: '0' });
    expect(coverage.constrained).toBe(1);
    expect(new Set(rowsOf(await readPatterns(at('cubes.txt'))).map((row) => row[2]))).toEqual(new Set('1'));
    await expect(grade(at('cubes.txt'), { netlist, hold: { mode: 0 } })).rejects.toThrow(
      'mode is held at 0, and vector 0',
    );
    await expect(atpg(netlist, at('cubes.txt'), { hold: { mood: 0 } })).rejects.toThrow('not an input');
  });

  it('holds a scan enable for the capture only', async () => {
    const { chains } = await atpg(DOMAINS, files()('test.stil'), { ...quick, liberty, hold: { se: 0, cb: 0 } });
    expect(chains).toHaveLength(2);
  });

  it("keeps to a protocol's fixed pins, and refuses its chains if the netlist lacks them", async () => {
    const at = files({ 'good.spf': PROTOCOL, 'long.spf': PROTOCOL.replace('ScanLength 3', 'ScanLength 4') });
    await atpg(DOMAINS, at('test.stil'), { ...quick, liberty, protocol: at('good.spf') });
    const { design } = await readPatterns(at('test.stil'));
    expect(design.captures[0].levels).toContainEqual({ signal: 'rst_n', level: '1' });
    writeFileSync(at('open.spf'), PROTOCOL.replace('F { rst_n = 1; } V {', 'C { rst_n = 1; } V { rst_n = #;'));
    await atpg(DOMAINS, at('test.stil'), { ...quick, liberty, protocol: at('open.spf') });
    expect((await readPatterns(at('test.stil'))).design.wrapper.map(({ signal }) => signal)).toContain('rst_n');
    await expect(atpg(DOMAINS, at('test.stil'), { liberty, protocol: at('long.spf') })).rejects.toThrow(
      'no such chain',
    );
  });

  it('tops up given patterns, from one file type to the other', async () => {
    const at = files({ 'given.txt': '1X00\n' });
    const netlist = at('core.bench');
    const whole = await atpg(netlist, at('all.txt'), quick);
    const topped = await atpg(netlist, at('more.stil'), { ...quick, topUp: at('given.txt') });
    expect(topped.coverage).toEqual(whole.coverage);
    for (const name of ['again.stil', 'again.txt']) {
      const again = await atpg(netlist, at(name), { ...quick, topUp: at('more.stil') });
      expect(again.patterns.vectors).toBe(topped.patterns.vectors);
      expect((await grade(at(name), { netlist })).coverage.detected).toBe(whole.coverage.detected);
    }
    expect(rowsOf(await readPatterns(at('again.txt')))[0]).toBe('1X00');
    const built = await build(at('given.txt'), at('out'), { ...building, netlist, topUp: true });
    expect(built.coverage.testCoverage).toBe(100);
  });
});

describe('a build without patterns', () => {
  it('gives verify its proofs, which count for no other netlist', async () => {
    const at = files();
    const netlist = at('core.bench');
    const built = await build(undefined, at('out'), { ...building, netlist, hold: { mode: 1 } });
    expect(built.coverage.untestable).toBeGreaterThan(built.coverage.constrained);
    expect((await verify(at('out'), { netlist })).coverage).toEqual(built.coverage);
    expect(rowsOf(await readPatterns(at('out/cubes.txt.gz'))).every((row) => row[2] === '1')).toBe(true);
    writeFileSync(netlist, readFileSync(netlist, 'utf8').replace('AND(a, b)', 'AND(a, q)'));
    expect((await verify(at('out'), { netlist })).coverage.untestable).toBe(0);
  });

  it('lets neither relaxation nor pseudo-random vectors make a bus fight', async () => {
    const at = files();
    const options = { ...building, netlist: DOMAINS, liberty };
    const built = await build(undefined, at('out'), options);
    const [signed] = (await runStages(planBuild(undefined, options))).cores;
    const { circuit, cells } = signed.tests.core.responses.model;
    for (const row of rowsOf({ cubes: allVectors(signed) })) {
      const bits = cells.map((cell, column) => [columnName(circuit, cell), row[column] ^ (cell.inverted ?? 0)]);
      const { a, ca, cb, r1, r2, r5 } = Object.fromEntries(bits);
      expect([a & r2 & (r1 ^ r5), ca & cb]).toEqual([0, 0]);
    }
    expect((await verify(at('out'), { netlist: DOMAINS, liberty })).coverage).toEqual(built.coverage);
    await expect(build(undefined, at('out'), { ...options, random: 64 })).rejects.toThrow('could cause a fight');
  });

  it('is never larger with the format left open than with linear', async () => {
    const netlist = join(
      scratchFolder({ 'core.bench': randomBench({ seed: 2, inputs: 30, flipFlops: 60, gates: 400 }).text }),
      'core.bench',
    );
    const romBytes = async (format) =>
      (await build(undefined, join(scratchFolder(), 'out'), { ...quick, netlist, format })).size.romBytes;
    expect(await romBytes('auto')).toBeLessThanOrEqual(await romBytes('linear'));
  });

  it('serves a SoC file and size', async () => {
    const at = files();
    const soc = { cores: [{ name: 'core', netlist: at('core.bench') }] };
    expect((await build(undefined, at('out'), { ...building, soc, random: 4 })).cores[0].generated).toBe(true);
    const { options } = await size(undefined, { ...quick, netlist: at('core.bench'), formats: ['raw'] });
    expect(options[0].coverage.testCoverage).toBe(100);
  });
});
