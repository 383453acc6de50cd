import { relaxPatterns } from '../../src/atpg/relax/relax.js';
import { grouped, percent } from '../../src/base/numbers.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { countWithStatus, FaultStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { findFormat } from '../../src/formats/registry.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { corpusCubes } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { encodeWith, filledFromSeed, randomVectors } from '../support/relaxing.js';
import { markdownTable, requireAll, timed } from './page.js';

const RANDOM_VECTORS = 10_000;

async function load(name) {
  const given = filledFromSeed(corpusCubes(name), 7);
  const circuit = await readNetlist(corpusPath('netlists', `${name}.bench`));
  return { given, faults: collapseFaults(circuit), model: bindPatterns(circuit, { cubes: given, design: {} }) };
}

async function costlyBitsTable(name, formats) {
  const { given, model, faults } = await load(name);
  const rows = [];
  for (const format of formats) {
    const encode = encodeWith(findFormat(format));
    const blind = async (cubes) => ({ ...(await encode(cubes)), bitCosts: undefined });
    const relaxed = async (by) =>
      (await relaxPatterns(model, faults, given, { encode: by, relax: true, effort: 0.25 })).encoded;
    const results = [await encode(given), await encode(corpusCubes(name)), await relaxed(blind), await relaxed(encode)];
    rows.push([format, ...results.map(({ payloadBits }) => grouped(payloadBits))]);
  }
  return markdownTable(['format', 'filled', 'unfilled cubes', 'relaxed', 'costliest bits freed too'], rows);
}

async function gradingTable(names) {
  const rows = [];
  for (const name of names) {
    const { given, model, faults } = await load(name);
    const vectors = randomVectors(RANDOM_VECTORS, given.cells)(0);
    const { result, seconds } = await timed(() => grade(model, faults, vectors));
    const coverage = countWithStatus(result, FaultStatus.detected) / faults.size;
    rows.push([name, grouped(faults.size), percent(coverage, 2), seconds.toFixed(1)]);
  }
  return markdownTable(['circuit', 'collapsed faults', 'coverage', 'seconds'], rows);
}

export default async function measure() {
  requireAll([corpus]);
  return `# Relaxation and fault simulation

Each set is the corpus's with every X filled at random. Coverage is of all collapsed stuck-at faults.
[self-test.md](self-test.md) has whole images with \`linear\`.

## Freeing a format's costliest bits

Payload bits for s5378, at a quarter of the normal search.

${await costlyBitsTable('s5378', ['fdr', 'two-length'])}

## Grading ${grouped(RANDOM_VECTORS)} pseudo-random vectors

${await gradingTable(['s38417', 'b17'])}
`;
}
