import { grouped, percent } from '../../src/base/numbers.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { FORMATS, findFormat } from '../../src/formats/registry.js';
import { loadStub } from '../../src/image/stubs.js';
import { replay } from '../../src/pipeline/encode/replay.js';
import { PowerMeter } from '../../src/soc/shift-power.js';
import { corpusCubes } from '../support/cubes.js';
import { jobFor } from '../support/encoding.js';
import { corpus } from '../support/environment.js';
import { markdownTable, requireAll } from './page.js';

const SETS = ['c7552', 's5378', 's9234', 's13207', 's38417', 's38584'];

async function pack(name, cubes, params) {
  const [format, job] = [findFormat(name), jobFor(cubes, { params })];
  const { payload, params: found } = await format.encode(job);
  const meter = new PowerMeter();
  const { chainLengths } = job.geometry;
  replay({ ...job, format, payload, vectors: cubes.vectors }, ({ cells, isBackward }) =>
    meter.add(cells, chainLengths, isBackward),
  );
  const most = (cubes.cells * (cubes.cells - 1)) / 2;
  const { average, peak } = meter.read();
  return { bits: 32 * payload.length, found, average: average / most, peak: peak / most };
}

const bits = ({ bits }) => grouped(bits);
const withPower = (result) => `${bits(result)}; ${percent(result.average)}; ${percent(result.peak)}`;

/** A row for each set of parameters, which may depend on the results of the rows above. */
async function table(format, rows, describe = bits) {
  const columns = [];
  for (const set of SETS) {
    const [cubes, results] = [corpusCubes(set), []];
    for (const params of Object.values(rows)) {
      results.push(await pack(format, cubes, typeof params === 'function' ? params(results) : params));
    }
    columns.push(results.map(describe));
  }
  const labelled = Object.keys(rows).map((label, row) => [label, ...columns.map((column) => column[row])]);
  return markdownTable(['', ...SETS], labelled);
}

function decoderTable() {
  const bytes = (name, cpu, basic) => Buffer.byteLength(loadStub(name, { cpu, basic }).code, 'base64');
  const rows = FORMATS.filter(({ usesOptionalPart }) => usesOptionalPart).map(({ name }) => [
    `\`${name}\``,
    ...BASE_CPUS.map((cpu) => [true, false].map((basic) => grouped(bytes(name, cpu, basic))).join('; ')),
  ]);
  return markdownTable(['format', ...BASE_CPUS], rows);
}

const withMask =
  (mask) =>
  ([{ found }]) => ({ slice: found.slice, mask });

export default async function measure() {
  requireAll([corpus]);
  return `# What the formats' options gain

Payload bits for the corpus's cubes, on one chain and at normal effort. Parameters that a row does not name are searched,
here for the least payload alone: a build also counts the decoder's [optional part](../firmware.md#optional-parts).
Shift power is in weighted transitions, as a share of the most that a vector can have. Random vectors have 50%.

## adaptive-run

Payload bits; average shift power; peak shift power.

${await table(
  'adaptive-run',
  {
    '`direction=forward`': {},
    '`direction=best`': { direction: 'best' },
    '`fill=min-transition`': { fill: 'min-transition' },
    '`fill=min-transition direction=best`': { fill: 'min-transition', direction: 'best' },
  },
  withPower,
)}

## fdr

${await table('fdr', {
  '`polarity=none`': { polarity: 'none' },
  '`polarity=mask adjustment=together`': { polarity: 'mask', adjustment: 'together' },
  '`polarity=mask adjustment=singly`': { polarity: 'mask', adjustment: 'singly' },
})}

## bitmask

All rows have the slice size that the first one found.

${await table(
  'bitmask',
  { searched: {}, '`mask=1s`': withMask('1s'), '`mask=2f`': withMask('2f'), '`mask=1s+2s+2f`': withMask('1s+2s+2f') },
  (result, row) => (row === 0 ? `${bits(result)} (${result.found.mask})` : bits(result)),
)}

## correction

The second row is the paper's method: it lists every position that the first row's dictionary flips.

${await table(
  'correction',
  { '`flips=any`': { flips: 'any' }, '`positions=1024`': { positions: 1024 }, searched: {} },
  (result, row) =>
    row === 2 ? `${bits(result)} (${result.found.positions ?? 'any'} of ${result.found.slice})` : bits(result),
)}

## overlap

Payload bits; average shift power; peak shift power.

${await table(
  'overlap',
  {
    'no limit': {},
    '`fill=min-transition`': { fill: 'min-transition' },
    ...Object.fromEntries([25, 20, 15].map((switching) => [`\`switching=${switching}\``, { switching }])),
  },
  withPower,
)}

## Decoders

Bytes of code without the optional part and with it, for a payload in ROM and a bus that stalls. Start-up is not counted.

${decoderTable()}
`;
}
