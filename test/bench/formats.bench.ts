import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { grouped } from '../../src/base/numbers.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS } from '../../src/formats/registry.js';
import { build, size } from '../../src/index.js';
import { countCareBits } from '../../src/patterns/cube-set.js';
import { tryEach } from '../../src/pipeline/encode/encode-core.js';
import { prove } from '../../src/pipeline/stages.js';
import { resolveSoc } from '../../src/soc/resolve-soc.js';
import { corpus, corpusPath } from '../support/environment.js';
import { loadTests } from '../support/images.js';
import { bestCompressedBits } from './compressors.js';
import { markdownTable, requireAll, timed, withScratchFolder } from './page.js';

const DETAILED = ['s9234', 's38417'];
const ISCAS = ['c2670', 'c5315', 'c7552', 's5378', 's9234', 's13207', 's15850', 's35932', 's38417', 's38584'];
const FOUNDING = ['raw', 'block', 'xor'];
const soc = resolveSoc();
const pathOf = (name) => corpusPath('cubes', `${name}.txt`);
const bitsOf = ({ payload }) => 32 * payload.length;
const resultOn = async (encoded, cpu) => (await prove([encoded], { ...soc, cpu })).result;

async function encodeCorpus() {
  const sets = new Map();
  const recipes = FORMATS.map((format) => ({ format, params: {} }));
  for (const name of readdirSync(corpusPath('cubes')).map((file) => file.replace('.txt', ''))) {
    const { tests } = await loadTests(pathOf(name));
    if (countCareBits(tests.cubes) < 1000) continue;
    const { encodings, refusals } = await tryEach(tests, recipes, soc);
    if (refusals.length > 0) throw refusals[0].error;
    sets.set(name, encodings);
  }
  return sets;
}

async function detailTable(encodings) {
  const rows = [];
  for (const encoded of encodings.toSorted((a, b) => bitsOf(a) - bitsOf(b))) {
    const { size, run, power } = await resultOn(encoded, soc.cpu);
    const figures = [size.payloadBits, size.codeBytes, size.ramBytes, run.cycles, power.average, power.peak];
    rows.push([`\`${encoded.format.name}\``, ...figures.map(grouped)]);
  }
  return markdownTable(
    ['format', 'payload bits', 'code bytes', 'RAM bytes', 'cycles', 'mean power', 'peak power'],
    rows,
  );
}

function payloadTable(sets) {
  const rows = FORMATS.map(({ name }, index) => [
    `\`${name}\``,
    ...[...sets.values()].map((all) => grouped(bitsOf(all[index]))),
  ]);
  return markdownTable(['format', ...sets.keys()], rows);
}

function againstXz(sets) {
  const rows = [...sets].map(([name, encodings]) => {
    const best = encodings.reduce((least, encoded) => (bitsOf(encoded) < bitsOf(least) ? encoded : least));
    const { cubes } = best.tests;
    return { name, best, careBits: countCareBits(cubes), xz: bestCompressedBits(cubes).xz };
  });
  const ratios = rows.map(({ best, xz }) => xz / bitsOf(best));
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const cells = rows.map(({ name, best, careBits, xz }, row) => [
    ...[name, grouped(careBits), `\`${best.format.name}\``],
    ...[grouped(bitsOf(best)), grouped(xz), ratios[row].toFixed(2)],
  ]);
  const table = markdownTable(['set', 'care bits', 'best format', 'its bits', 'xz bits', 'xz ÷ best'], cells);
  return `${table}\n\nThe geometric mean of the last column is ${mean.toFixed(2)}.`;
}

async function decoderTable(sets) {
  const rows = [];
  for (const [index, { name }] of FORMATS.entries()) {
    const measured = FOUNDING.includes(name) ? ISCAS : ['s38417'];
    const cells = [];
    for (const cpu of BASE_CPUS) {
      const results = [];
      for (const set of measured) results.push(await resultOn(sets.get(set)[index], cpu));
      const perWord = results.map(
        ({ run, patterns }) => run.instructions / patterns.vectors / Math.ceil(patterns.cells / 32),
      );
      const range = new Set(
        [Math.min(...perWord), Math.max(...perWord)].map((count) => count.toFixed(count < 100 ? 1 : 0)),
      );
      cells.push(`${results[0].size.codeBytes} / ${[...range].join('–')}`);
    }
    rows.push([`\`${name}\``, ...cells]);
  }
  return markdownTable(['format', ...BASE_CPUS], rows);
}

async function searchTimes(folder) {
  const out = join(folder, 'out');
  const runs = {
    '`build`, with `auto`': () => build(pathOf('s38417'), out),
    '`size`': () => size(pathOf('s38417')),
    '`build --format xor`': () => build(pathOf('s38417'), out, { format: 'xor' }),
  };
  const rows = [];
  for (const [command, run] of Object.entries(runs)) rows.push([command, (await timed(run)).seconds.toFixed(1)]);
  const { run, size: sizes } = await build(pathOf('s38417'), out, {
    format: 'xor',
    params: { k: 3 },
    soc: { cpu: 'cortex-m3' },
  });
  return {
    table: markdownTable(['on s38417', 'seconds'], rows),
    perWord: run.instructions / (107 * 52),
    bits: sizes.payloadBits,
  };
}

export default async function measure() {
  requireAll([corpus, 'xz', 'zstd', 'lz4']);
  const { table: times, perWord, bits } = await withScratchFolder(searchTimes);
  const sets = await encodeCorpus();
  const details = [];
  for (const name of DETAILED) details.push(`## ${name}\n\n${await detailTable(sets.get(name))}`);
  return `# All formats on one scale

Every figure is from an image that passed in the emulator, or from its payload. The images have default parameters and
one chain, and are for Cortex-M0+ unless a CPU is named.
Payloads count every table, code includes start-up, RAM includes the stack, and power
is in [weighted transitions](../formats.md#shift-power). The sets are ISCAS and ITC'99 cubes, not those of the papers.

## Which to pick

- \`auto\` finds the least ROM, and \`size\` shows what it costs in time.
- \`linear\`: about a bit for each care bit, with little code, no RAM but a small stack, and fast.
- \`cluster\`: smaller still when the vectors resemble each other. It needs enough RAM for two vectors.
- \`lz77\`: for very regular sets with few X bits. It decodes slowly.
- \`block\`: quick, and streams through a very small ring.
- \`adaptive-run\`, or any format with \`fill=min-transition\`: low shift power. The linear formats fill at random, which
  is the worst for power and the best for catching other defects.
- \`raw\`: patterns that were filled at random, when there is no netlist to relax them with.

${details.join('\n\n')}

## Against xz

xz runs at \`-9e\` without its container, on the vectors packed eight cells to a byte. Its X bits are filled in four ways
(with 0, with 1, from the adjacent cell and from the previous vector), and the smallest result counts.
The sets are those with 1,000 care bits or more.

${againstXz(sets)}

## Payload bits

${payloadTable(sets)}

## Decoders

Each entry gives the bytes of code, and then the instructions for every 32 cells, averaged over the whole run
on s38417. For ${FOUNDING.join(', ')} the range is over
${ISCAS.join(', ')}.

${await decoderTable(sets)}

With k = 3, \`xor\` takes ${perWord.toFixed(1)} instructions a word on cortex-m3, for ${grouped(bits)} bits.

## Search time

${times}
`;
}
