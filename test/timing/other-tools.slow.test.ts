/** Arrival times against OpenSTA, and the known bits of a fast capture against Icarus with the same delays. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readDesign } from '../../src/netlist/read-design.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { periodNeeded } from '../../src/timing/endpoints.js';
import { analyseTiming, withLatePaths } from '../../src/timing/find-late-paths.js';
import { randomCubeStrings } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { rowsOf } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { askOpenSta, OSU, osu, randomChip } from './random-chip.js';

const analyse = async (netlist, liberty, options) =>
  analyseTiming(await readDesign(netlist, { liberty: [liberty] }), [liberty], { capturePeriod: 1, ...options });

/** Ours less OpenSTA's, for each flip-flop. */
function differences({ timing, arrivals, endpoints }, theirs) {
  expect(theirs.size).toBe(timing.circuit.flipFlops.length);
  return endpoints.flipFlops.map(
    ({ flop, data }) => periodNeeded(arrivals, data) - theirs.get(timing.circuit.flipFlops[flop].name),
  );
}

/** Ours is never the shorter, and longer by at most so many ns. */
async function expectAgreement(folder, netlist, liberty, top, mostAbove) {
  const theirs = askOpenSta(folder, netlist, liberty, top);
  for (const [source, sdf] of [['liberty'], ['sdf', join(folder, 'chip.sdf')]]) {
    const found = differences(await analyse(netlist, liberty, { sdf }), theirs[source]);
    expect(Math.min(...found)).toBeGreaterThan(-0.0001);
    expect(Math.max(...found)).toBeLessThan(mostAbove[source]);
  }
}

describeWith(['sta', osu], 'the period that each flip-flop needs', () => {
  it.each([1, 2])("is OpenSTA's, from Liberty and from SDF, in random chip %i", async (seed) => {
    const folder = scratchFolder({ 'chip.v': randomChip({ seed, gates: 200 }) });
    await expectAgreement(folder, join(folder, 'chip.v'), `${OSU}.lib`, 'chip', { liberty: 0.0001, sdf: 0.005 });
  });
});

describeWith(['sta', corpus], 'the period that each flip-flop of a routed chip needs', () => {
  it("is OpenSTA's", async () => {
    const unzipped = (path) => gunzipSync(readFileSync(corpusPath(path))).toString();
    const top = 'tt_um_sap_1';
    // Without its supplies and the cells that it does not use, both tools read it in a fraction of the time.
    const netlist = unzipped(`designs/openlane/${top}.v.gz`)
      .replace(/^ *sky130\w+__(decap|fill|tap)[^;]*;/gm, '')
      .replace(/\.V(GND|NB|PB|PWR)\(\w+\),?/g, '')
      .replace(/,\s*\);/g, ');');
    const [head, ...cells] = unzipped('netlists/sky130hd_tt.lib.gz')
      .replace(/\}\s*$/, '')
      .split(/(?=^\s*cell \()/m);
    const used = cells.filter((cell) => netlist.includes(`${/"(\w+)"/.exec(cell)?.[1]} `));
    const folder = scratchFolder({ 'chip.v': netlist, 'cells.lib': `${head}${used.join('')}}` });
    await expectAgreement(folder, join(folder, 'chip.v'), join(folder, 'cells.lib'), top, { liberty: 0.03, sdf: 0.2 });
  });
});

const FLIP_FLOPS = 16;
const VECTORS = 200;
const each = (text) => Array.from({ length: FLIP_FLOPS }, (_, at) => text(at));

/**
 * Icarus checks no setup times, so the bench does: a flip-flop whose data has moved within `setups` of the capture edge
 * reads as `v`. Each vector is a, b and the states. Each line is the states and then y.
 */
const bench = (vectors, period, setups) => `\`timescale 1ns/1ps
module bench;
  reg clk = 0, load = 0, a, b, y;
  reg [${FLIP_FLOPS - 1}:0] bits, violated;
  reg [0:${FLIP_FLOPS + 1}] vector;
  chip chip(.clk(clk), .load(load), .a(a), .b(b), .bits(bits));
  ${each(
    (at) => `realtime moved${at} = 0; always @(chip.d${at}) moved${at} = $realtime;
  always @(posedge chip.r${at}.CLK) violated[${at}] = $realtime - moved${at} < (chip.d${at} ? ${setups[at][1]} : ${setups[at][0]});`,
  ).join('\n')}
  task pulse; begin clk = 1; #${period / 2} clk = 0; #${period / 2}; end endtask
  task apply; begin
    {a, b, ${each((at) => `bits[${at}]`)}} = vector; bits = ~bits;
    load = 1; #20 clk = 1; #20 clk = 0; #20 load = 0; #20 pulse; y = chip.y; violated = 0; pulse; #20;
    ${each((at) => `if (violated[${at}]) $write("v"); else $write("%b", chip.q${at});`).join('\n')}
    $display("%b", y);
  end endtask
  initial begin
    $sdf_annotate("plain.sdf", chip);
    ${vectors.map((bits) => `vector = 'b${bits}; apply;`).join('\n')}
  end
endmodule`;

describeWith(['sta', 'iverilog', 'vvp', osu], 'a capture faster than the rated clock, in Icarus', () => {
  it.each([
    [1, false],
    [2, true],
    [3, true],
    [4, false],
  ])('gives every known bit its value, in random chip %i', async (seed, gated) => {
    const folder = scratchFolder({ 'chip.v': randomChip({ seed, gated }) });
    const [netlist, sdf] = [join(folder, 'chip.v'), join(folder, 'chip.sdf')];
    askOpenSta(folder, netlist, `${OSU}.lib`, 'chip');
    // Icarus takes the typical value, which OpenSTA leaves out, and the models would round to 10 ps.
    const text = readFileSync(sdf, 'utf8');
    writeFileSync(
      join(folder, 'plain.sdf'),
      text
        .replace(/\([-\d.]+:[-\d.]*:([-\d.]+)\)/g, '($1)')
        .replace(/^ *\((VOLTAGE|TEMPERATURE|PROCESS|INTERCONNECT).*$/gm, '')
        .replace(/\(TIMINGCHECK[\s\S]*?\n {2}\)/g, '')
        .replace(/\(DELAY\s*\(ABSOLUTE\s*\)\s*\)/, ''),
    );
    writeFileSync(
      join(folder, 'cells.v'),
      readFileSync(`${OSU}.v`, 'utf8').replace(/`timescale.*/g, '`timescale 1ns/1ps'),
    );
    const setups = each((at) =>
      ['negedge', 'posedge'].map((edge) =>
        Number(
          new RegExp(`INSTANCE r${at}\\)[\\s\\S]*?SETUP \\(${edge} D\\) \\(\\w+ CLK\\) \\(([-\\d.]+)`).exec(text)[1],
        ),
      ),
    );
    const analysis = await analyse(netlist, `${OSU}.lib`, { sdf });
    const rated = Math.max(
      ...analysis.endpoints.flipFlops.map(({ data }) => periodNeeded(analysis.arrivals, data)).filter(Number.isFinite),
    );
    const vectors = randomCubeStrings({ vectors: VECTORS, cells: FLIP_FLOPS + 2, density: 1, seed });
    const cubes = cubesFromStrings(
      vectors.map((bits) => `0${bits.slice(0, 2)}${'0'.repeat(FLIP_FLOPS)}${bits.slice(2)}`),
    );
    const answers = (circuit) => {
      const { captured, outputs } = simulate(
        bindPatterns(circuit, { cubes, design: { launch: { kind: 'capture', outputs: 'at-capture' } } }),
        cubes,
      );
      const sampled = rowsOf(outputs);
      return rowsOf(captured)
        .map((row, vector) => row.slice(-FLIP_FLOPS) + sampled[vector])
        .join('');
    };
    const slow = answers({ ...analysis.timing.circuit, late: undefined });
    const totals = { spoilt: 0, knownThoughLate: 0 };
    for (const share of [0.5, 0.65, 0.8]) {
      const period = Number((share * rated).toFixed(2));
      // 10 ps cover the rounding of each delay to 1 ps.
      const circuit = withLatePaths(analysis, period - 0.01);
      const ours = answers(circuit);
      writeFileSync(join(folder, 'bench.v'), bench(vectors, period, setups));
      execFileSync('iverilog', ['-gspecify', '-s', 'bench', '-o', 'bench', 'bench.v', 'cells.v', 'chip.v'], {
        cwd: folder,
        stdio: 'pipe',
      });
      const report = execFileSync('vvp', ['-n', 'bench'], { cwd: folder, encoding: 'utf8' });
      expect(report.match(/SDF.*/g)).toBeNull();
      const chip = report.replace(/\s/g, '');
      expect(chip).toHaveLength(ours.length);
      expect(
        [...ours].flatMap((bit, at) =>
          bit !== 'X' && bit !== chip[at] ? `${period} ${at % 17} ${bit} ${chip[at]}` : [],
        ),
      ).toEqual([]);
      const late = new Set(circuit.late.flipFlops.map(([flop]) => flop));
      const count = (test) => [...ours].filter(test).length;
      totals.spoilt += count((_, at) => slow[at] !== 'X' && slow[at] !== chip[at]);
      totals.knownThoughLate += count((bit, at) => bit !== 'X' && late.has(at % (FLIP_FLOPS + 1)));
    }
    // The clock really was too fast, and late flip-flops really were kept in some vectors.
    expect(totals.spoilt).toBeGreaterThan(20);
    expect(totals.knownThoughLate).toBeGreaterThan(200);
  });
});
