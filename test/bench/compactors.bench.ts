import { join } from 'node:path';
import { ScanpackError } from '../../src/base/errors.js';
import { grouped, percent } from '../../src/base/numbers.js';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { layoutOf, STORAGES } from '../../src/compaction/superset/control.js';
import { superset, supersetCheck } from '../../src/compaction/superset/index.js';
import { atpg, insert, readSoc } from '../../src/index.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { planForFaults } from '../../src/pipeline/sign/graded-check.js';
import { netlistJob } from '../../src/pipeline/sign/sign.js';
import { runStages } from '../../src/pipeline/stages.js';
import { areaFor, compactorFigures } from '../../src/sizing/compare-compactors.js';
import { withBlackBoxes } from '../support/black-boxes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';
import { controlBitsByWidth } from './wider-misr.js';

const CIRCUITS = ['s5378', 's9234', 's13207', 's15850'];
const CLUSTERED = { share: 0.025, spread: 'clustered', chains: 8, circuits: [...CIRCUITS, 's38417'] };
const SCATTERED = { share: 0.025, spread: 'scattered', chains: 8, circuits: CIRCUITS };
const SPARSE = { share: 0.01, spread: 'clustered', chains: 4, circuits: CIRCUITS };
const DESIGNS = { urish_dffram: { blackBoxes: ['RAM32'] } };
const WIDTHS = [32, 64, 128, 256];
const BUILD = { format: 'linear', effort: 'quick' };
const HEAD = ['compactor', 'unknowns', 'control bits', 'gain', 'vectors', 'observability', 'test coverage', 'hidden'];

/** X-canceling comes first, and the gain is against it. */
async function rowsFor(title, buildWith) {
  const [rows, proofs] = [[], {}];
  for (const compactor of COMPACTORS.filter(({ toleratesUnknowns }) => toleratesUnknowns)) {
    const proof = await buildWith(compactor).catch((error) => {
      if (!(error instanceof ScanpackError && ['usage', 'unsupported'].includes(error.code))) throw error;
      rows.push([title, compactor.name, error.message.split('\n')[0], ...Array(HEAD.length).fill('')]);
    });
    if (!proof) continue;
    proofs[compactor.name] = proof;
    const { controlBits, vectors, observability, hiddenFaults, romBytes } = compactorFigures(proof);
    const { unknownBits, unknownsLeft = unknownBits } = proof.cores[0].check;
    rows.push([
      title,
      compactor.name,
      grouped(unknownsLeft),
      grouped(controlBits),
      `${(proofs['x-canceling'].result.responses.controlBits / controlBits).toFixed(2)}×`,
      grouped(vectors),
      percent(observability, 1),
      `${proof.result.coverage.testCoverage.toFixed(2)}%`,
      hiddenFaults,
      grouped(romBytes),
      grouped(await areaFor(compactor, proof)),
    ]);
  }
  return { rows, proofs };
}

async function measureCircuit(folder, name, { share, spread, chains }) {
  const { netlist, inTopTenth } = await withBlackBoxes(netlistOf(name), folder, { share, spread });
  const cubes = join(folder, 'cubes.txt');
  await atpg(netlist, cubes, { effort: 'quick' });
  const { rows, proofs } = await rowsFor(name, ({ name: compactor, filter }) => {
    const port = { chains, compactor: filter && compactor };
    return runStages(planBuild(cubes, { ...BUILD, netlist, compactor, soc: { port } }));
  });
  const [{ check, tests }] = proofs['x-canceling'].cores;
  const { responses } = tests.core;
  const bits = compactorFigures(proofs['x-canceling']).vectors * (tests.cubes.cells + responses.outputs.length);
  rows[0][0] += ` (${percent(check.unknownBits / bits, 1)}, ${percent(inTopTenth, 0)})`;
  return { name: `${name}, ${spread}`, rows, withSuperset: proofs.superset.cores[0] };
}

async function measureDesign(folder, name, options) {
  const netlist = corpusPath('designs/openlane', `tt_um_${name}.v.gz`);
  const liberty = [corpusPath('netlists/sky130hd_tt.lib.gz')];
  return rowsFor(name, async ({ name: compactor, filter }) => {
    const dft = join(folder, `${name}-${compactor}`);
    await insert(netlist, dft, { ...options, liberty, chains: 8, keepUnknowns: true, compactor: filter && compactor });
    return runStages(planBuild(undefined, { ...BUILD, compactor, soc: await readSoc(join(dft, 'soc.yaml')) }));
  });
}

/** The job that the planner gets, with its faults. */
async function supersetJob(signed) {
  const jobs = [];
  const plan = (job) => superset.plan(jobs[jobs.push(job) - 1]);
  await planForFaults({ ...superset, plan }, netlistJob(signed, signed.tests.core.responses));
  return jobs[0];
}

async function supersetTables(measured) {
  const [storages, widths] = [[], []];
  for (const { name, withSuperset } of measured) {
    const job = await supersetJob(withSuperset);
    const bits = STORAGES.map((storage) => grouped(32 * supersetCheck(job, [storage]).control.length));
    storages.push([name, layoutOf(withSuperset.check.control).partitions, ...bits]);
    widths.push([name, ...Object.values(controlBitsByWidth(job, WIDTHS)).flat().map(grouped)]);
  }
  const widthHead = ['x-canceling', 'superset'].flatMap((name) =>
    WIDTHS.map((width, at) => (at ? width : `${name}, ${width}`)),
  );
  return [
    markdownTable(['circuit', 'partitions', ...STORAGES], storages),
    markdownTable(['circuit', ...widthHead], widths),
  ];
}

const tableOf = (measured) =>
  markdownTable(
    ['circuit', ...HEAD, 'ROM', 'added gates'],
    measured.flatMap(({ rows }) => rows),
  );

async function measurePage(folder) {
  const [clustered, scattered, sparse, designs] = [[], [], [], []];
  for (const [measured, setup] of [
    [clustered, CLUSTERED],
    [scattered, SCATTERED],
    [sparse, SPARSE],
  ]) {
    for (const name of setup.circuits) measured.push(await measureCircuit(folder, name, setup));
  }
  for (const [name, options] of Object.entries(DESIGNS)) designs.push(await measureDesign(folder, name, options));
  const [storages, widths] = await supersetTables([...clustered, ...scattered]);
  return `# Benchmark: compactors

Each flip-flop of an ISCAS circuit gets a black box, which reaches it only while a few cells, chosen at random, have given
values (\`test/support/black-boxes.ts\`). \`atpg --effort quick\` makes one set of cubes for the circuit, and every
[compactor](../compactors.md) gets that set, unrelaxed, with \`--format linear\` for Cortex-M0+.

After a circuit's name stand the share of its response bits that is unknown in that test, and the share of the unknowns that
falls in a tenth of the cells under random vectors. *Unknowns* are those that reach the MISR.
*Gain* is X-canceling's control bits over the compactor's. *Vectors*
include those of the top-up. *Hidden* counts the faults that the scan cells show and the verdict may not. The black boxes'
own gates are among the faults, and most of those show only as an unknown, so the coverage is far below that of the bare
circuit. ROM is in bytes, and the added gates are two-input NANDs, from Yosys.

## Clustered, in 8 chains

${tableOf(clustered)}

## Scattered, in 8 chains

${tableOf(scattered)}

## Fewer unknowns, clustered, in 4 chains

${tableOf(sparse)}

## A taped-out design

After \`insert --chains 8 --keep-unknowns\`, with generated and relaxed patterns. Its RAM macro has no model.

${tableOf(designs)}

## Superset's ways of storing the masks

Control bits when the planner is held to one way, and the partitions of the plan that it chooses when it is not.

${storages}

## A wider MISR

Control bits by the MISR's width, from a model that only counts unknowns and needed cells (\`test/bench/wider-misr.ts\`).
It lacks the planner's search, so compare its columns with each other.

${widths}`;
}

export default function measure() {
  requireAll([corpus, 'yosys']);
  return withScratchFolder(measurePage);
}
