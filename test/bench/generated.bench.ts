import { getBit } from '../../src/base/bits.js';
import { grouped, percent } from '../../src/base/numbers.js';
import { countWithStatus, FaultStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { FORMATS } from '../../src/formats/registry.js';
import { valueRow } from '../../src/patterns/cube-set.js';
import { appliedVectors } from '../../src/pipeline/encode/replay.js';
import { improveByGuides } from '../../src/pipeline/generate/guide-core.js';
import { relaxForRecipe } from '../../src/pipeline/generate/relax-for-format.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { corpus } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll } from './page.js';

const CIRCUITS = ['s5378', 's9234', 's13207', 's38417', 's38584'];

/** Table III and table I of the data-copy paper, and table 3 of the huffman paper. */
const PAPERS = {
  edt: [5676, 9534, 10_585, 31_458, 18_568],
  'data-copy': [7807, 17_776, 15_596, 63_590, 41_809],
  huffman: [undefined, 14_428, 34_244, 65_777, 62_301],
};
/** The chains of the data-copy paper's table I, and the average power in its table V. */
const COPY_CHAINS = [20, 28, 32, 25, 30];
const COPY_POWER = [0.16, 0.31, 0.12, 0.13, 0.1];

/** By circuit, so that the formats start from the same cubes. */
const completions = new Map();
const measured = new Map();

/** The generate stage of `build`, with the image before and after the format's guides. */
async function generateAnew(circuit, options) {
  const { cores, soc } = planBuild(undefined, { netlist: netlistOf(circuit), effort: 'quick', ...options });
  if (!completions.has(circuit)) completions.set(circuit, new Map());
  const [core] = await load(cores, undefined, undefined, completions.get(circuit));
  const relaxed = await relaxForRecipe(core, core.responses, core.plan.encoding.recipes[0], soc);
  const { encoded } = await improveByGuides(relaxed, soc);
  const { model, faults, proofs } = core.responses;
  const detected = countWithStatus(await grade(model, faults, appliedVectors(encoded)), FaultStatus.detected);
  if (detected + proofs.untestable.length !== faults.size) throw new Error(`${circuit} has testable faults left`);
  return { relaxed: relaxed.encoded, encoded };
}

async function generate(circuit, options) {
  const key = JSON.stringify([circuit, options]);
  if (!measured.has(key)) measured.set(key, await generateAnew(circuit, options));
  return measured.get(key);
}

const bitsOf = ({ payload }) => 32 * payload.length;
const shown = (value) => (value === undefined ? '' : grouped(value));

/** Between neighbours in a chain, as a share of what a random fill has. */
function transitionsOf(encoded) {
  const { vectors, cells, ...applied } = appliedVectors(encoded);
  const { chainLengths } = encoded.geometry;
  let transitions = 0;
  for (let vector = 0; vector < vectors; vector++) {
    const row = valueRow(applied, vector);
    let cell = 0;
    for (const length of chainLengths) {
      for (const end = cell++ + length; cell < end; cell++) transitions += getBit(row, cell) ^ getBit(row, cell - 1);
    }
  }
  return transitions / ((vectors * (cells - chainLengths.length)) / 2);
}

/** On the smallest circuit, for the time that they take. */
async function everyFormat() {
  const rows = [];
  for (const { name, guides } of FORMATS) {
    const { encoded } = await generate(CIRCUITS[0], { format: name });
    rows.push({ name: guides ? `**${name}**` : name, encoded, paper: PAPERS[name]?.[0] });
  }
  rows.sort((a, b) => bitsOf(a.encoded) - bitsOf(b.encoded));
  return markdownTable(
    ['format', 'bits', 'vectors', 'paper'],
    rows.map(({ name, encoded, paper }) => [name, ...[bitsOf(encoded), encoded.vectors, paper].map(shown)]),
  );
}

/** `more` gives further cells, and `optionsAt` further options. */
async function againstPaper(format, { heads = [], more = () => [], optionsAt = () => ({}) } = {}) {
  const rows = [];
  for (const [at, circuit] of CIRCUITS.entries()) {
    const { relaxed, encoded } = await generate(circuit, { format, ...optionsAt(at) });
    const figures = [bitsOf(relaxed), relaxed.vectors, bitsOf(encoded), encoded.vectors, PAPERS[format][at]];
    rows.push([circuit, ...figures.map(shown), ...more(encoded, at)]);
  }
  return markdownTable(['circuit', 'unguided', 'vectors', 'guided', 'vectors', 'paper', ...heads], rows);
}

async function expansionRatios() {
  const rows = [];
  let single = 0;
  for (const ratios of [1, 4]) {
    const options = { format: 'edt', params: { channels: 2, ratios }, soc: { port: { chains: 128 } } };
    const { relaxed, encoded } = await generate('s38417', options);
    single ||= bitsOf(encoded);
    const phases = encoded.notes[0].split(': ')[1];
    rows.push([
      ratios,
      grouped(bitsOf(relaxed)),
      grouped(bitsOf(encoded)),
      percent(1 - bitsOf(encoded) / single),
      phases,
    ]);
  }
  return markdownTable(['ratios', 'unguided', 'guided', 'saved', 'vectors in each phase, the top-off last'], rows);
}

export default async function measure() {
  requireAll([corpus]);
  const edt = await againstPaper('edt');
  const dataCopy = await againstPaper('data-copy', {
    heads: ['chains', 'transitions', "paper's"],
    optionsAt: (at) => ({ params: { buffer: COPY_CHAINS[at] }, soc: { port: { chains: COPY_CHAINS[at] } } }),
    more: (encoded, at) => [COPY_CHAINS[at], transitionsOf(encoded).toFixed(2), COPY_POWER[at].toFixed(2)],
  });
  const huffman = await againstPaper('huffman', {
    heads: ['guided, without the table', 'block'],
    more: (encoded) => [grouped(bitsOf(encoded) - 8 * encoded.tableBytes), encoded.params.block],
  });
  const ratios = await expansionRatios();
  return `# Formats on generated patterns

Payload bits of \`scanpack build --netlist NETLIST --format NAME --effort quick\`, with headers and tables. Each payload is
fault-simulated, and detects every testable stuck-at fault. The vectors include the circuit's inputs.
[The formats benchmark](formats.md) has given patterns.

## Every format

On s5378 with one chain. Bold formats have [a guide](../atpg.md#guides). A paper's figure is given where it generated
patterns for this circuit.

${await everyFormat()}

## The guides

*Unguided* is generation followed by relaxation for the format. Where the guide does not beat that, the build keeps
it, and both columns have its figures.

### edt

The paper's figures are those that the data-copy paper's table III gives for EDT.

${edt}

### data-copy

With the paper's number of chains, and \`buffer\` set to it. Transitions are between neighbours in a chain, as a share of
those of a random fill.

${dataCopy}

### huffman

The paper has blocks of 8 bits, and does not count its table.

${huffman}

### edt with fixed channels

s38417 with \`--chains 128 --param channels=2\` and the ring of 32 stages. The saving is against one ratio with top-off.

${ratios}
`;
}
