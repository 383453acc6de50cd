import { getBit } from '../../src/base/bits.js';
import { grouped, percent } from '../../src/base/numbers.js';
import { range } from '../../src/base/search.js';
import { countWithStatus, FaultStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { FORMATS } from '../../src/formats/registry.js';
import { valueRow } from '../../src/patterns/cube-set.js';
import { appliedVectors } from '../../src/pipeline/encode/replay.js';
import { improveByGuides } from '../../src/pipeline/generate/guide-core.js';
import { relaxForRecipe } from '../../src/pipeline/generate/relax-for-format.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { restitch } from '../../src/soc/stitching.js';
import { corpus } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll } from './page.js';
import { PAPER_FIGURES } from './paper-figures.js';

const CIRCUITS = ['s5378', 's9234', 's13207', 's38417', 's38584'];

/** The chains of the data-copy paper's table I, and the average power in its table V. */
const COPY_CHAINS = [20, 28, 32, 25, 30];
const COPY_POWER = [0.16, 0.31, 0.12, 0.13, 0.1];

/** By circuit, so that the formats start from the same cubes. */
const completions = new Map();
const measured = new Map();

/** As in the data-copy paper's figure 2: neighbouring cells go to neighbouring chains, and so make a slice. */
function dealtOut(core, chains) {
  const order = range(0, core.patterns.cubes.cells - 1).sort((a, b) => (a % chains) - (b % chains) || a - b);
  return { ...core, stitching: { order } };
}

/** The generate stage of `build`, with the image before and after the format's guides. */
async function generateAnew(circuit, { isDealtOut, ...options }) {
  const { cores, soc } = planBuild(undefined, { netlist: netlistOf(circuit), effort: 'quick', ...options });
  if (!completions.has(circuit)) completions.set(circuit, new Map());
  const [loaded] = await load(cores, undefined, undefined, completions.get(circuit));
  const core = isDealtOut ? dealtOut(loaded, options.soc.port.chains) : loaded;
  const relaxed = await relaxForRecipe(core, core.responses, core.plan.encoding.recipes[0], soc);
  const { encoded } = await improveByGuides(relaxed, soc);
  const { model, faults, proofs } = core.responses;
  const detected = countWithStatus(await grade(model, faults, appliedVectors(encoded)), FaultStatus.detected);
  if (detected + proofs.untestable.length !== faults.size) throw new Error(`${circuit} has testable faults left`);
  console.error(`${circuit}, ${options.format}: ${bitsOf(relaxed.encoded)} bits unguided, ${bitsOf(encoded)} at last`);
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
  const { vectors, cells, ...applied } = restitch(appliedVectors(encoded), encoded.stitching);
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

const paperBits = (format, circuit) => PAPER_FIGURES[format]?.bits[circuit];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function everyFormat() {
  const rows = [];
  for (const { name, guides } of FORMATS) {
    const sizes = [];
    for (const circuit of CIRCUITS) sizes.push(bitsOf((await generate(circuit, { format: name })).encoded));
    const cells = CIRCUITS.flatMap((circuit, at) => [sizes[at], paperBits(name, circuit)].map(shown));
    rows.push({ cells: [guides ? `**${name}**` : name, ...cells], scale: mean(sizes.map(Math.log)) });
  }
  return markdownTable(
    ['format', ...CIRCUITS.flatMap((circuit) => [circuit, 'paper'])],
    rows.sort((a, b) => a.scale - b.scale).map(({ cells }) => cells),
  );
}

const sourcesOfPapers = () =>
  Object.entries(PAPER_FIGURES)
    .sort(([a], [b]) => a.localeCompare(b))
    .map(
      ([name, { source, patterns, caveat }]) =>
        `- \`${name}\`: ${[source, patterns, caveat].filter(Boolean).join('; ')}.`,
    )
    .join('\n');

/** `more` gives further cells, and `optionsAt` further options. */
async function againstPaper(format, { heads = [], more = () => [], optionsAt = () => ({}) } = {}) {
  const rows = [];
  for (const [at, circuit] of CIRCUITS.entries()) {
    const { relaxed, encoded } = await generate(circuit, { format, ...optionsAt(at) });
    const figures = [bitsOf(relaxed), relaxed.vectors, bitsOf(encoded), encoded.vectors, paperBits(format, circuit)];
    rows.push([circuit, ...figures.map(shown), ...(await more(encoded, at))]);
  }
  return markdownTable(['circuit', 'unguided', 'vectors', 'guided', 'vectors', 'paper', ...heads], rows);
}

async function dataCopy(isDealtOut) {
  const shares = [];
  const table = await againstPaper('data-copy', {
    heads: ['chains', 'transitions', "paper's"],
    optionsAt: (at) => ({
      isDealtOut,
      params: { buffer: COPY_CHAINS[at] },
      soc: { port: { chains: COPY_CHAINS[at] } },
    }),
    more(encoded, at) {
      shares.push(transitionsOf(encoded));
      return [COPY_CHAINS[at], shares[at].toFixed(2), COPY_POWER[at].toFixed(2)];
    },
  });
  return `${table}\n\nThe transitions average ${mean(shares).toFixed(2)}, and the paper's ${mean(COPY_POWER).toFixed(2)}.`;
}

const huffman = () =>
  againstPaper('huffman', {
    heads: ['guided, without the table', 'block', 'begun anew'],
    async more(encoded, at) {
      const anew = await generate(CIRCUITS[at], { format: 'huffman', params: { compact: 0 } });
      const size = anew.encoded === anew.relaxed ? 'no gain' : grouped(bitsOf(anew.encoded));
      return [grouped(bitsOf(encoded) - 8 * encoded.tableBytes), encoded.params.block, size];
    },
  });

async function expansionRatios() {
  const rows = [];
  for (const channels of [2, 1]) {
    let single = 0;
    for (const ratios of [1, 4]) {
      const options = { format: 'edt', params: { channels, ratios }, soc: { port: { chains: 128 } } };
      const { relaxed, encoded } = await generate('s38417', options);
      single ||= bitsOf(encoded);
      const sizes = [relaxed, encoded].map(bitsOf).map(shown);
      rows.push([channels, ratios, ...sizes, percent(1 - bitsOf(encoded) / single), encoded.notes[0].split(': ')[1]]);
    }
  }
  return markdownTable(
    ['channels', 'ratios', 'unguided', 'guided', 'saved', 'vectors in each phase, the top-off last'],
    rows,
  );
}

export default async function measure() {
  requireAll([corpus]);
  return `# Formats on generated patterns

Payload bits of \`scanpack build --netlist NETLIST --format NAME --effort quick\`, with headers and tables. Each payload is
fault-simulated, and detects every testable stuck-at fault. The vectors include the circuit's inputs.
[The formats benchmark](formats.md) has given patterns. This one takes about half an hour.

## Every format

With one chain, the smallest first by geometric mean. Bold formats have [a guide](../atpg.md#guides). Beside each figure
is the one that the format's paper gives for the circuit.

${await everyFormat()}

The papers of \`two-length\` and \`slice-huffman\` have many chains, which spread a fault's care bits over the
slices and so need fewer entries. Each paper had its own test patterns, and some leave out what their hardware holds:

${sourcesOfPapers()}

## The guides

*Unguided* is generation followed by relaxation for the format. Where the guide does not beat that, the build keeps
it, and both columns have its figures.

### edt

${await againstPaper('edt')}

### data-copy

With the paper's number of chains, and \`buffer\` set to it. Transitions are between neighbours in a chain, as a share of
those of a random fill. In the paper's figure 2, neighbouring cells of a cube go to neighbouring chains. Stitched that way:

${await dataCopy(true)}

A netlist without chains is cut into runs of neighbouring cells. The care bits of one fault then tend to lie in one
chain, where each change of value ends a run of copies:

${await dataCopy(false)}

### huffman

The paper has blocks of 8 bits, and does not count its table. *Begun anew* is with \`--param compact=0\`, where the guide
takes no vectors over from the relaxed test.

${await huffman()}

### edt with fixed channels

s38417 with \`--chains 128\` and the ring of 32 stages. The saving is against one ratio with top-off.
Further ratios can save little more than what the top-off takes. With two channels, the guide finds tests that fit the
first ratio for nearly all faults.

${await expansionRatios()}
`;
}
