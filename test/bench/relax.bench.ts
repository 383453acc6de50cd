import { growFixedEntries } from '../../src/atpg/relax/fixed-entries.js';
import { relaxPatterns } from '../../src/atpg/relax/relax.js';
import { grouped } from '../../src/base/numbers.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { FaultGrader } from '../../src/faults/fault-grader.js';
import { FaultSimulator } from '../../src/faults/fault-simulator.js';
import { FaultStatus, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { findFormat } from '../../src/formats/registry.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { corpusCubes } from '../support/cubes.js';
import { corpus, corpusPath } from '../support/environment.js';
import { encodeWith, filledFromSeed } from '../support/relaxing.js';
import { markdownTable, requireAll } from './page.js';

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
    const blind = async (cubes) => ({ ...(await encode(cubes)), bitCosts: undefined, entryCosts: undefined });
    const pinpoint = async (cubes) => ({ ...(await encode(cubes)), entryCosts: undefined });
    const relaxed = async (by) =>
      (await relaxPatterns(model, faults, given, { encode: by, relax: true, effort: 0.25 })).encoded;
    const results = [
      await encode(given),
      await encode(corpusCubes(name)),
      await relaxed(blind),
      await relaxed(pinpoint),
    ];
    rows.push([format, ...results.map(({ payloadBits }) => grouped(payloadBits))]);
  }
  return markdownTable(['format', 'filled', 'unfilled cubes', 'relaxed', 'costliest bits freed too'], rows);
}

/** The table's entries and the payload's bits, with the paper's slices of 32 bits. */
async function fixedEntriesTable(names) {
  const format = findFormat('two-length');
  const encode = encodeWith({ ...format, encode: (job) => format.encode({ ...job, params: { slice: 32 } }) });
  const rows = [];
  for (const name of names) {
    const { given, model, faults } = await load(name);
    const cubes = corpusCubes(name);
    const start = { cubes, encoded: await encode(cubes) };
    const job = { encode, effort: 1, progress: async () => {} };
    const simulators = { simulator: new FaultSimulator(model, faults), grader: new FaultGrader(model, faults) };
    const detected = rowsWithStatus(await grade(model, faults, cubes), FaultStatus.detected);
    const alone = await growFixedEntries(simulators, detected, start, job);
    await simulators.grader.close();
    const without = async (set) => ({ ...(await encode(set)), entryCosts: undefined });
    const relaxed = (by) => relaxPatterns(model, faults, given, { encode: by, relax: true, effort: 0.25 });
    const results = [start, alone, await relaxed(without), await relaxed(encode)];
    rows.push([name, ...results.map(({ encoded }) => `${encoded.tableBytes / 4}; ${grouped(encoded.payloadBits)}`)]);
  }
  return markdownTable(
    ['', 'unfilled cubes', 'the step alone on those', 'relaxed without it', 'relaxed with it'],
    rows,
  );
}

export default async function measure() {
  requireAll([corpus]);
  return `# Relaxation

Each set is the corpus's with every X filled at random.
[self-test.md](self-test.md) has whole images with \`linear\`.

## Freeing a format's costliest bits

Payload bits for s5378, at a quarter of the normal search.

${await costlyBitsTable('s5378', ['fdr', 'two-length'])}

## Growing the fixed entries

Entries in the table and payload bits of \`two-length\` with \`slice=32\`. Relaxation has a quarter of the normal search.

${await fixedEntriesTable(['s5378', 's9234', 's13207'])}
`;
}
