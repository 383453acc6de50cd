/** Balanced wrappers in Icarus. The hardware is built from the manifest, and gives noise to an input without a cell. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { build, pack, unpack, verify } from '../../src/index.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { verifyObserved } from '../../src/report/observed-run.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { written } from '../patterns/reading.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { withResponses } from '../support/simulated-responses.js';
import { pick } from './random-chips/choices.js';
import { randomDesign, writeCore } from './random-chips/design.js';
import { writeStil } from './random-chips/patterns.js';
import { writeSoc } from './random-chips/soc.js';
import { examplePath, parametersOf, portFiles, run, runOnSignatures, signaturesIn } from './verilog-tools.js';

const DESIGNS = 12;
const MODES = ['netlist', 'relax', 'stream', 'responses'];
const library = (name) => join(import.meta.dirname, 'random-chips', name);
const coreIn = (out) => JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores[0];

/** As a user without a netlist does it: simulate what `pack` and `unpack` give. */
async function buildFromResponses(folder, { chains }, { netlist, liberty, ...options }) {
  const [patterns, spk, responses, out] = ['patterns', 'p.spk', 'responses', 'out'].map((name) => join(folder, name));
  await pack(patterns, spk, options);
  const circuit = await readNetlist([netlist], { liberty });
  writeFileSync(responses, written(withResponses(circuit, await unpack(spk)), 'stil'));
  await build(patterns, out, { ...options, responses });
  const core = coreIn(out);
  const scanCells = chains.flatMap(({ cells }) => cells.map(({ name }) => name).toReversed());
  return { ...core, columns: [...scanCells, ...core.design.wrapper.map(({ signal }) => signal)] };
}

async function tryDesign(seed) {
  const random = new Random(seed * 104729);
  const design = randomDesign(random);
  const mode = MODES[seed % MODES.length];
  let patterns = writeStil(random, design);
  // Relaxation takes one capture cycle.
  while (mode === 'relax' && /capture.*\nCall "capture/.test(patterns)) patterns = writeStil(random, design);
  const core = writeCore(design);
  const boxed = `${core}module sensor(output level);\nendmodule\n`;
  const folder = scratchFolder({ patterns, 'core.v': core, 'boxed.v': boxed });
  const [out, trace, file] = ['out', 'port.trace', 'patterns'].map((name) => join(folder, name));
  const netlist = { netlist: join(folder, 'boxed.v'), liberty: [library('cells.lib')] };
  const options = {
    ...netlist,
    balanceWrapper: true,
    soc: { port: design.port, tester: mode === 'stream' ? { mhz: 1 } : undefined },
    format: pick(random, ['raw', 'linear', 'block', 'golomb']),
    effort: 'quick',
    relax: mode === 'relax',
  };

  const { notes } = await build(file, out, options);
  await verify(out, { ...netlist, patterns: file });
  const described = mode === 'responses' ? await buildFromResponses(folder, design, options) : coreIn(out);
  const { chainLengths } = described.port;
  expect(Math.max(...chainLengths)).toBe(Math.max(...design.chains.map(({ cells }) => cells.length)));
  writeFileSync(join(folder, 'soc.v'), writeSoc(design, described, notes));
  await verifyWith(out, {}, (job) => verifyObserved(job, { trace, traceOf: 'port' }));

  const runChip = (...stuck) => {
    const parameters = Object.entries(parametersOf(design.port, chainLengths.length));
    const settings = [...stuck, ...parameters.map(([name, value]) => `-Preplay.${name}=${value}`)];
    const sources = ['soc.v', 'core.v', library('cells.v'), examplePath('replay.v'), ...portFiles];
    const compiled = run('iverilog', ['-s', 'replay', '-o', 'bench', ...settings, ...sources], folder);
    expect(compiled.status, `seed ${seed}, ${mode}: ${compiled.output}`).toBe(0);
    const { output } = run('vvp', ['-n', 'bench', `+trace=${trace}`, '+hurry'], folder);
    expect(output).toContain('last access');
    return runOnSignatures(out, signaturesIn(output)).then(
      () => 'pass',
      (error) => error.code,
    );
  };
  expect(await runChip(), `seed ${seed}, ${mode}`).toBe('pass');
  expect(await runChip('-DSTUCK_NET=so0', '-DSTUCK_AT=1'), `seed ${seed}, ${mode}`).toBe('signature-mismatch');
  const { balancedWrapper } = described.design;
  return { isCut: balancedWrapper.chainLengths.length > 1, omits: balancedWrapper.omitted.length > 0 };
}

describeWith(['iverilog', 'vvp'], 'balanced wrappers in Icarus', () => {
  it('pass on the good chip and fail on a bad one', { timeout: 15000 * DESIGNS }, async () => {
    const outcomes = [];
    for (let seed = 1; seed <= DESIGNS; seed++) outcomes.push(await tryDesign(seed));
    for (const key of ['isCut', 'omits']) {
      expect(outcomes.filter((outcome) => outcome[key]).length, key).toBeGreaterThan(1);
    }
  });
});
