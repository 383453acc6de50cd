/** The STIL that `atpg` writes, played in Icarus. SCANPACK_TESTED_CHIPS sets the random designs, as FIRST-LAST. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { atpg, grade } from '../../src/index.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { randomDesign, writeCore } from './random-chips/design.js';
import { writeTester } from './tester/stil-tester.js';
import { run } from './verilog-tools.js';

const [FIRST, LAST] = (process.env.SCANPACK_TESTED_CHIPS ?? '1-5').split('-').map(Number);
/** How many patterns of the large designs are played. Icarus takes over a second to shift each. */
const LOADS = Number(process.env.SCANPACK_TESTED_LOADS ?? 3);
const textOf = (...path) => readFileSync(join(import.meta.dirname, ...path), 'utf8');
const liberty = [join(import.meta.dirname, 'random-chips/cells.lib')];
/** Their noise changes with the tester's time. */
const MODELS = textOf('random-chips/cells.v').replaceAll('@(negedge replay.PCLK) #2', '#7');

/** Gives the function that runs the bench. */
function compile(folder, top, sources, options) {
  const files = writeTester(readFileSync(join(folder, 'test.stil'), 'utf8'), top, options);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const compiled = run('iverilog', ['-s', 'tester', '-o', 'bench', 'tester.v', ...sources], folder);
  expect(compiled.status, compiled.output).toBe(0);
  return (...plusargs) => {
    const { output } = run('vvp', ['-n', 'bench', ...plusargs], folder);
    const [compared, wrong, unknown] = /compared (\d+) wrong (\d+) unknown (\d+)/.exec(output).slice(1).map(Number);
    return { compared, failed: wrong + unknown };
  };
}

/** The faults on the top module's nets that count as detected, as Verilog. */
function plantsOf(folder, { nets }) {
  const list = readFileSync(join(folder, 'faults'), 'utf8');
  return [...list.matchAll(/^(\w+)\/([01])\tdetected/gm)].map(([, net, level]) =>
    [...nets.keys()]
      .filter((other) => nets.get(other) === nets.get(net) && /^\w+$/.test(other))
      .map((wire) => `force dut.${wire} = ${level};`)
      .join(' '),
  );
}

async function testCore(core, label, options) {
  const box = core.includes('sensor') ? 'module sensor(output level);\nendmodule\n' : '';
  const folder = scratchFolder({ 'core.v': core, 'boxed.v': core + box, 'cells.v': MODELS });
  const [netlist, file, faultList] = ['boxed.v', 'test.stil', 'faults'].map((name) => join(folder, name));
  const result = await atpg(netlist, file, { liberty, faultList, effort: 'quick', ...options });
  expect((await grade(file, { netlist, liberty })).coverage.detected, label).toBe(result.coverage.detected);
  const plants = plantsOf(folder, await readNetlist(netlist, { liberty }));
  const test = compile(folder, 'core', ['core.v', 'cells.v'], { plants });
  expect(test().failed, label).toBe(0);
  expect(plants.length).toBeGreaterThan(8);
  expect(
    plants.filter((_, at) => test(`+fault=${at}`).failed === 0),
    label,
  ).toEqual([]);
  return result;
}

describeWith(['iverilog', 'vvp'], 'generated STIL in Icarus', () => {
  it.each([undefined, '1', 'adjacent'])(
    'passes with skewed clocks and fails with a fault, filled with %s',
    async (fill) => {
      const result = await testCore(textOf('tester/two-domains.v'), 'two domains', { fill });
      expect(result.chains.map(({ length }) => length)).toEqual([3, 3]);
      expect(result.unavoidable).toEqual([]);
    },
  );

  it(
    'passes on random scan designs, and fails with each net fault that counts as detected',
    async () => {
      for (let seed = FIRST; seed <= LAST; seed++) {
        const core = writeCore(randomDesign(new Random(seed * 104729)));
        await testCore(core, `seed ${seed}`, { fill: 'random' });
      }
    },
    30_000 * (LAST - FIRST + 1),
  );
});

describeWith(['iverilog', 'vvp', 'yosys', corpus], "generated STIL on Yosys's models of the library", () => {
  it.each(['small-cpu', 'b15'])(
    'passes on %s, and fails if it never captures',
    async (design) => {
      const [netlist, library] = [`${design}.v.gz`, 'saed32-functions.lib'].map((name) =>
        corpusPath(`designs/${name}`),
      );
      const folder = scratchFolder({ 'core.v': gunzipSync(readFileSync(netlist)), 'cells.lib': readFileSync(library) });
      await atpg(netlist, join(folder, 'test.stil'), { liberty: [library], effort: 'quick', fill: 'random' });
      const script =
        'read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch cells.lib; write_verilog -noattr cells.v';
      expect(run('yosys', ['-q', '-p', script], folder).status).toBe(0);
      const { name } = await readNetlist(netlist, { liberty: [library] });
      const test = compile(folder, name, ['core.v', 'cells.v'], { loads: LOADS, plants: ['force dut.test_se = 1;'] });
      const good = test();
      expect(good.failed).toBe(0);
      expect(good.compared).toBeGreaterThan(400);
      expect(test('+fault=0').failed).toBeGreaterThan(0);
    },
    120_000 + 30_000 * LOADS,
  );
});
