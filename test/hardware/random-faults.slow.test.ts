/**
 * Every net fault of random scan designs in Icarus: a chip with a fault that counts as detected fails, and so does the
 * emulated one. SCANPACK_FAULTY_CHIPS sets the designs, as FIRST-LAST.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { PortRegister } from '../../src/chip/scan-port.js';
import { misr } from '../../src/compaction/misr/index.js';
import { build } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { netlistChip } from '../../src/pipeline/run/chips.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { stitchedCore } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';
import { verifyWith } from '../../src/pipeline/verify.js';
import { verifyObserved } from '../../src/report/observed-run.js';
import { OUTPUT } from '../../src/simulation/stuck-at.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { chance, pick } from './random-chips/choices.js';
import { randomDesign, writeCore } from './random-chips/design.js';
import { writeCubes, writeStil } from './random-chips/patterns.js';
import { writeSoc } from './random-chips/soc.js';
import { examplePath, parametersOf, portFiles, run, signaturesIn } from './verilog-tools.js';

const [FIRST, LAST] = (process.env.SCANPACK_FAULTY_CHIPS ?? '1-3').split('-').map(Number);
const library = (name) => join(import.meta.dirname, 'random-chips', name);

/** The faults on the core's own nets, each with all the names of its net. */
function netFaults(list, { nets }) {
  return [...list.matchAll(/^(\w+)\/([01])\t([\w-]+)/gm)].map(([, net, level, status]) => ({
    name: `${net}/${level}`,
    status,
    fault: { node: nets.get(net), pin: OUTPUT, value: Number(level) },
    wires: [...nets.keys()].filter((other) => nets.get(other) === nets.get(net) && !other.includes('.')),
  }));
}

/** Plants the fault that `+fault=N` names. */
function writePlanter(faults) {
  const cases = faults.map(
    ({ wires, fault }, at) =>
      `${at}: begin ${wires.map((wire) => `force replay.soc.core.${wire} = ${fault.value};`).join(' ')} end`,
  );
  // The delay lets a reset that is stuck active make an edge.
  return `module planter; integer n; initial #1 if ($value$plusargs("fault=%d", n)) case (n)
${cases.join('\n')}\nendcase endmodule\n`;
}

const givingSignatures = (signatures) => () => {
  const left = [...signatures];
  return { shift() {}, capture() {}, read: () => left.shift(), write: (offset) => offset === PortRegister.CLEAR };
};

async function tryDesign(seed) {
  const random = new Random(seed * 104729);
  const design = randomDesign(random);
  const isStil = chance(random, 0.5);
  const patterns = (isStil ? writeStil : writeCubes)(random, design);
  const core = writeCore(design);
  const folder = scratchFolder({
    patterns,
    'core.v': core,
    'boxed.v': `${core}module sensor(output level);\nendmodule\n`,
  });
  const [file, out, trace, faultList] = ['patterns', 'out', 'trace', 'faults'].map((name) => join(folder, name));
  const netlist = { netlist: join(folder, 'boxed.v'), liberty: [library('cells.lib')] };
  const port = isStil ? design.port : { ...design.port, chains: 1 + random.below(design.chains.length + 1) };
  const format = pick(random, ['raw', 'linear', 'block', 'golomb']);
  const relax = !/capture.*\nCall "capture/.test(patterns) && chance(random, 0.3);
  const options = { ...netlist, soc: { port }, format, effort: 'quick', relax };

  const built = await build(file, out, { ...options, faultList }).catch((error) => {
    if (error.code !== 'bad-input') throw error;
  });
  // Whether a refusal is right is for the test of good chips to say.
  if (!built) return [];
  const proof = await runStages(planBuild(file, options));
  const [signed] = proof.cores;
  const source = signed.tests.core.responses;
  const faults = netFaults(readFileSync(faultList, 'utf8'), source.model.circuit);
  const [described] = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).cores;
  writeFileSync(join(folder, 'soc.v'), writeSoc(design, described, built.notes) + writePlanter(faults));
  await verifyWith(out, netlist, (job) => verifyObserved(job, { trace, traceOf: 'port' }));
  const parameters = Object.entries(parametersOf(port, described.port.chainLengths.length));
  const settings = parameters.map(([name, value]) => `-Preplay.${name}=${value}`);
  const sources = ['soc.v', 'core.v', library('cells.v'), examplePath('replay.v'), ...portFiles];
  expect(
    run('iverilog', ['-s', 'replay', '-s', 'planter', '-o', 'bench', ...settings, ...sources], folder).status,
  ).toBe(0);

  const fails = (chip) =>
    runImage(proof, { chips: [chip] }).then(
      () => false,
      (error) => error.code === 'signature-mismatch' || Promise.reject(error),
    );
  const failsInIcarus = (...plusargs) => {
    const { output } = run('vvp', ['-n', 'bench', `+trace=${trace}`, '+hurry', ...plusargs], folder);
    expect(output, `seed ${seed}`).toContain('last access');
    return fails(givingSignatures(signaturesIn(output)));
  };
  expect(await failsInIcarus(), `the good chip of seed ${seed}`).toBe(false);
  const outcomes = [];
  for (const [at, { name, status, fault }] of faults.entries()) {
    const chip = await failsInIcarus(`+fault=${at}`);
    const injected = await fails(netlistChip(stitchedCore(signed), { ...source, fault }, misr));
    outcomes.push({ seed, name, status, chip, injected, cancels: built.responses.unknownBits > 0 });
  }
  return outcomes;
}

describeWith(['iverilog', 'vvp'], 'net faults of random scan designs', () => {
  it(
    'fail the chip in Icarus and the emulated one if they count as detected',
    async () => {
      const outcomes = [];
      for (let seed = FIRST; seed <= LAST; seed++) outcomes.push(...(await tryDesign(seed)));
      const having = (wanted) => outcomes.filter(({ status }) => status === wanted);
      const [detected, possible] = [having('detected'), having('possibly-detected')];
      const open = possible.filter(({ chip }) => chip);
      process.stderr.write(
        `${outcomes.length} faults: ${detected.length} detected; of ${possible.length} possibly detected ` +
          `${open.length} fail the chip, ${open.filter(({ cancels }) => cancels).length} of those with X-canceling\n`,
      );
      expect(detected.filter(({ chip, injected }) => !chip || !injected)).toEqual([]);
      expect(having('undetected').filter(({ injected }) => injected)).toEqual([]);
      expect(having('untestable').filter(({ chip, injected }) => chip || injected)).toEqual([]);
      expect(detected.filter(({ name }) => /^(clk|si|so)\d/.test(name)).length).toBeGreaterThan(LAST - FIRST);
    },
    60_000 * (LAST - FIRST + 1),
  );
});
