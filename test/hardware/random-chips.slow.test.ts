/**
 * Random scan designs against Icarus: each build is refused, or its image passes on the good chip and fails on one with
 * a fault. SCANPACK_RANDOM_CHIPS sets the number of designs.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { parseFault } from '../../src/faults/fault-names.js';
import { build, readPatterns, ScanpackError, verify } from '../../src/index.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { verifyObserved } from '../../src/report/observed-run.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { randomCubeStrings } from '../support/cubes.js';
import { describeWith } from '../support/needs.js';
import { respond } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { chance, pick } from './random-chips/choices.js';
import { randomDesign, spoil, writeCore } from './random-chips/design.js';
import { writeCubes, writeStil } from './random-chips/patterns.js';
import { writeSoc } from './random-chips/soc.js';
import { examplePath, parametersOf, portFiles, run, runOnSignatures, signaturesIn } from './verilog-tools.js';

const DESIGNS = Number(process.env.SCANPACK_RANDOM_CHIPS ?? 60);
const library = (name) => join(import.meta.dirname, 'random-chips', name);

/** True or false for the verdict on a chip. Any other failure is the test's. */
const passes = (verdict) =>
  verdict.then(
    () => true,
    (error) => (error.code === 'signature-mismatch' ? false : Promise.reject(error)),
  );

/** The emulator gives a faulty chip's unknowns any value, so such a fault can fail there and pass on a chip. */
async function makesUnknowns({ net, level }, patterns, { netlist, liberty }) {
  const circuit = await readNetlist(netlist, { liberty });
  const { cubes, design } = await readPatterns(patterns);
  const rows = randomCubeStrings({ vectors: 256, cells: cubes.cells, density: 1 });
  const good = respond(circuit, rows, design).join('');
  const faulty = respond(circuit, rows, design, parseFault({ circuit }, `${net}/${level}`)).join('');
  return [...faulty].some((bit, place) => bit === 'X' && good[place] !== 'X');
}

async function tryDesign(seed) {
  const random = new Random(seed * 7919);
  const design = randomDesign(random);
  const isStil = chance(random, 0.5);
  const patterns = (isStil ? writeStil : writeCubes)(random, design);
  const flaw = chance(random, 0.4) ? spoil(random, design) : undefined;
  const core = writeCore(design);
  const folder = scratchFolder({
    patterns,
    'core.v': core,
    'boxed.v': `${core}module sensor(output level);\nendmodule\n`,
  });
  const [out, trace] = [join(folder, 'out'), join(folder, 'port.trace')];
  const netlist = { netlist: join(folder, 'boxed.v'), liberty: [library('cells.lib')] };
  const port = isStil ? design.port : { ...design.port, chains: 1 + random.below(design.chains.length + 1) };
  const format = pick(random, ['raw', 'linear', 'block', 'golomb']);
  const hasSeveralCycles = /capture.*\nCall "capture/.test(patterns);
  const options = {
    ...netlist,
    soc: { port },
    format,
    effort: 'quick',
    relax: !hasSeveralCycles && chance(random, 0.3),
  };

  const built = await build(join(folder, 'patterns'), out, options).catch((error) => error);
  if (built instanceof Error) {
    const isRefusal = built instanceof ScanpackError && built.code === 'bad-input';
    return isRefusal && flaw ? { flaw, refused: true } : { flaw, disagreement: `no build: ${built.message}` };
  }
  // A flaw can leave so little of the chains that the netlist counts as having none, and the build says so.
  if (flaw && built.notes.some((note) => note.includes('has no scan chains'))) return { flaw, refused: true };
  const [described] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
  writeFileSync(join(folder, 'soc.v'), writeSoc(design, described, built.notes));
  await verifyWith(out, netlist, (job) => verifyObserved(job, { trace, traceOf: 'port' }));

  const chipPasses = (fault) => {
    const stuck = fault ? [`-DSTUCK_NET=${fault.net}`, `-DSTUCK_AT=${fault.level}`] : [];
    const parameters = Object.entries(parametersOf(port, described.port.chainLengths.length));
    const settings = [...stuck, ...parameters.map(([name, value]) => `-Preplay.${name}=${value}`)];
    const sources = ['soc.v', 'core.v', library('cells.v'), examplePath('replay.v'), ...portFiles];
    expect(run('iverilog', ['-s', 'replay', '-o', 'bench', ...settings, ...sources], folder).status).toBe(0);
    const { output } = run('vvp', ['-n', 'bench', `+trace=${trace}`, '+hurry'], folder);
    expect(output, `seed ${seed}`).toContain('last access');
    return passes(runOnSignatures(out, signaturesIn(output)));
  };
  if (!(await chipPasses())) return { flaw, disagreement: 'the good chip fails' };

  // Where the vectors catch no fault of the logic, a scan-out pin is always seen.
  const inLogic = design.gates.map(({ name }) => ({ net: name, level: random.below(2) }));
  let fault = { net: 'so0', level: 1 };
  for (const candidate of inLogic.toReversed()) {
    if (await passes(verify(out, { ...netlist, inject: `${candidate.net}/${candidate.level}` }))) continue;
    fault = candidate;
    break;
  }
  if ((await chipPasses(fault)) && !(await makesUnknowns(fault, join(folder, 'patterns'), netlist)))
    return { flaw, disagreement: `the chip passes with ${fault.net}/${fault.level}` };
  return { flaw, cancels: built.responses.unknownBits > 0 };
}

describeWith(['iverilog', 'vvp'], 'random scan designs in Icarus', () => {
  it(
    'are refused, or pass there and fail with a planted fault',
    async () => {
      const outcomes = [];
      for (let seed = 1; seed <= DESIGNS; seed++) outcomes.push({ seed, ...(await tryDesign(seed)) });
      const count = (key) => outcomes.filter((outcome) => outcome[key]).length;
      process.stderr.write(
        `${DESIGNS} designs, ${count('flaw')} of them with a flaw and ${count('cancels')} with unknowns: ` +
          `${count('refused')} refusals, ${count('disagreement')} disagreements\n`,
      );
      expect(outcomes.filter(({ disagreement }) => disagreement)).toEqual([]);
      expect(Math.min(count('refused'), count('cancels'))).toBeGreaterThan(DESIGNS / 10);
    },
    5000 * DESIGNS,
  );
});
