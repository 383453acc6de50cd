import { relaxPatterns } from '../../src/atpg/relax/relax.js';
import { grouped } from '../../src/base/numbers.js';
import { collapseFaults } from '../../src/faults/collapse.js';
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
    const blind = async (cubes) => ({ ...(await encode(cubes)), bitCosts: undefined });
    const relaxed = async (by) =>
      (await relaxPatterns(model, faults, given, { encode: by, relax: true, effort: 0.25 })).encoded;
    const results = [await encode(given), await encode(corpusCubes(name)), await relaxed(blind), await relaxed(encode)];
    rows.push([format, ...results.map(({ payloadBits }) => grouped(payloadBits))]);
  }
  return markdownTable(['format', 'filled', 'unfilled cubes', 'relaxed', 'costliest bits freed too'], rows);
}

export default async function measure() {
  requireAll([corpus]);
  return `# Relaxation

Each set is the corpus's with every X filled at random.
[self-test.md](self-test.md) has whole images with \`linear\`.

## Freeing a format's costliest bits

Payload bits for s5378, at a quarter of the normal search.

${await costlyBitsTable('s5378', ['fdr', 'two-length'])}
`;
}
