/** Every compactor of the registry, from `insert` to Icarus. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CPU_NAMES } from '../../src/chip/cpus.js';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { parseFault } from '../../src/faults/fault-names.js';
import { build, insert, readSoc, verify } from '../../src/index.js';
import { encode } from '../../src/pipeline/encode/encode.js';
import { generate } from '../../src/pipeline/generate/generate.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { netlistChip } from '../../src/pipeline/run/chips.js';
import { stitchedCore } from '../../src/pipeline/sign/sign.js';
import { prove } from '../../src/pipeline/stages.js';
import { simFolders } from '../../src/pipeline/stored/sim-folder.js';
import { resolveSoc } from '../../src/soc/resolve-soc.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { withBlackBoxes } from '../support/black-boxes.js';
import { failureOf } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { randomBench } from '../support/netlists.js';
import { scratchFolder } from '../support/scratch.js';
import { failsWith, makeSim, PASSES, WRONG_SIGNATURE } from '../testbench/running.js';

const PLANTED = 2;

async function insertCore({ name, filter, toleratesUnknowns }) {
  const home = scratchFolder({ 'core.bench': randomBench({ seed: 5, inputs: 3, flipFlops: 16, gates: 30 }).text });
  const { netlist } = await withBlackBoxes(join(home, 'core.bench'), home, { share: 0.05 });
  // Unless it is told to keep them, `insert` bounds the unknowns.
  await insert(netlist, join(home, 'dft'), { chains: 4, keepUnknowns: toleratesUnknowns, compactor: filter && name });
  return { home, soc: await readSoc(join(home, 'dft/soc.yaml')) };
}

/** Some that the build counts as detected, on nets of the logic. */
function faultsToPlant(faultList, turn) {
  const detected = readFileSync(faultList, 'utf8').match(/^n_g\d+\/[01](?=\tdetected)/gm);
  return Array.from({ length: PLANTED }, (_, at) => detected[Math.floor((at * detected.length) / PLANTED) + turn]);
}

/** The testbench has no CPU. Images that differ only in how long they wait, or in CAPTURE's ignored value, are the same to it. */
const withoutWaiting = (accesses) => accesses.replace(/^(poll|feed) .*\n|(?<=^write 08).*| \d+$/gm, '');

async function runOnEveryCpu(options, out, faults) {
  const replayed = withoutWaiting(readFileSync(join(out, 'sim/accesses.txt'), 'utf8'));
  const { soc, cores } = planBuild(undefined, options);
  const { choices } = await encode(await generate(await load(cores), soc), soc);
  for (const cpu of CPU_NAMES) {
    const proof = await prove(choices[0], resolveSoc({ ...options.soc, cpu }));
    const accesses = [...(await simFolders(proof, out)).files.get('sim/accesses.txt')].join('');
    expect(withoutWaiting(accesses), cpu).toBe(replayed);
    const [core] = proof.cores;
    const netlist = core.tests.core.responses;
    for (const name of faults) {
      const faulty = { ...netlist, fault: parseFault(netlist.model, name) };
      const responses = netlistChip(stitchedCore(core), faulty, core.check.compactor);
      const failure = await failureOf(verifyImage({ ...proof.job, targets: [{ ...proof.job.targets[0], responses }] }));
      expect(failure.code, `${name} on ${cpu}`).toBe('signature-mismatch');
    }
  }
}

describeWith(['make', 'iverilog'], 'on inserted hardware', () => {
  it.each(COMPACTORS.map((compactor) => [compactor.name, compactor]))(
    '%s passes good chips and fails bad ones, on every CPU, from ROM and streamed',
    async (name, compactor) => {
      const { home, soc: inserted } = await insertCore(compactor);
      const [out, faultList] = [join(home, 'out'), join(home, 'faults.tsv')];
      for (const [turn, tester] of [undefined, { mhz: 1 }].entries()) {
        const soc = { ...inserted, tester };
        const options = { soc, compactor: name, format: 'raw', effort: 'quick', faultList };
        const { responses } = await build(undefined, out, options);
        expect(responses.compactor).toBe(name);
        expect(responses.unknownBits > 0).toBe(compactor.toleratesUnknowns);
        await verify(out, { soc });
        const faults = faultsToPlant(faultList, turn);
        expect(makeSim(out, { RUNS: 2, SEED: 1 + turn })).toMatchObject(PASSES);
        expect(makeSim(out, { FAULT: faults.join(' ') })).toMatchObject(failsWith(WRONG_SIGNATURE, PLANTED));
        await runOnEveryCpu(options, out, faults);
      }
    },
  );
});
