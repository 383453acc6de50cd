import { grouped } from '../../src/base/numbers.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { countCareBits } from '../../src/patterns/cube-set.js';
import { corpusCubes, corpusNames, randomCubes } from '../support/cubes.js';
import { corpus } from '../support/environment.js';
import { encodeFor, runEncoded } from '../support/images.js';
import { LINEAR_LIMITS, payloadBound } from '../support/linear-targets.js';
import { bestCompressedBits, COMPRESSORS } from './compressors.js';
import { markdownTable, requireAll } from './page.js';

const CLUSTER_TARGETS = { 'b15-tetramax': 0.82, b14: 0.68, s9234: 0.86 };
/** Bits stored ÷ care bits, as published. */
const PAPERS = {
  s5378: { wordXor: 5696 / 5102 },
  s9234: { wordXor: 9280 / 8677 },
  s13207: { wordXor: 9920 / 9335, statistical: 7499 / 9392 },
  s15850: { wordXor: 11168 / 10567, statistical: 8333 / 10869 },
  s38417: { wordXor: 30432 / 29847, statistical: 22277 / 30671 },
  s38584: { wordXor: 30208 / 29610, statistical: 23293 / 26187 },
};
const MANY_CHAINS = 32;
const FAST_PORT_SETS = ['b14', 'b15-tetramax', 'c2670', 's9234', 's35932-mintest-partial', 's38584'];
const LONG = { vectors: 20, cells: 32_000, density: 0.02 };

const encode = (cubes, format, soc) => encodeFor(cubes, format, { effort: 'normal', soc });
const bitsOf = ({ encoded }) => 32 * encoded.payload.length;

/** With 32 chains the port takes a word a cycle, so the decoder sets the pace. */
const manyChains = (cubes) => ({ port: { chains: Math.min(MANY_CHAINS, cubes.cells) } });
const run = ({ encoded, soc }, cpu) => runEncoded(encoded, { ...soc, cpu });

async function measureSet(name) {
  const cubes = corpusCubes(name);
  return {
    name,
    cubes,
    careBits: countCareBits(cubes),
    linear: await encode(cubes, 'linear'),
    linearOnMany: await encode(cubes, 'linear', manyChains(cubes)),
    cluster: await encode(cubes, 'cluster'),
  };
}

function sizeRow({ name, cubes, careBits, linear, linearOnMany, cluster }) {
  const share = (bits) => (bits / careBits).toFixed(3);
  const spare = (encoding) => grouped(Math.floor(payloadBound(careBits) - bitsOf(encoding)));
  return [
    name,
    grouped(careBits),
    grouped(bitsOf(linear)),
    `${spare(linear)} / ${spare(linearOnMany)}`,
    share(bitsOf(linear)),
    share(bitsOf(cluster)) + (name in CLUSTER_TARGETS ? ` (${CLUSTER_TARGETS[name]})` : ''),
    ...Object.values(bestCompressedBits(cubes)).map(share),
  ];
}

function paperRow({ name, careBits, linear, cluster }) {
  const { wordXor, statistical } = PAPERS[name];
  const shares = [wordXor, bitsOf(linear) / careBits, statistical, bitsOf(cluster) / careBits];
  return [name, ...shares.map((share) => share?.toFixed(3) ?? '')];
}

async function linearRows() {
  const cubes = randomCubes(LONG);
  const encoding = await encode(cubes, 'linear', manyChains(cubes));
  const words = (LONG.vectors * LONG.cells) / 32;
  const rows = [];
  for (const cpu of BASE_CPUS) {
    const { verdict, placement } = await run(encoding, cpu);
    const { instructions, codeBytes } = LINEAR_LIMITS[cpu];
    rows.push([
      cpu,
      `${(verdict.instructions / words).toFixed(2)} (${instructions})`,
      (verdict.cycles / words).toFixed(1),
      `${placement.codeBytes} (${codeBytes})`,
      `${placement.ramBytes} (32)`,
    ]);
  }
  return rows;
}

async function clusterRows(sets) {
  const grouping = sets.filter(({ cluster }) => cluster.encoded.workBytes > 0);
  const fastPort = [];
  for (const { name, cubes, linearOnMany } of grouping) {
    if (FAST_PORT_SETS.includes(name))
      fastPort.push({ linear: linearOnMany, cluster: await encode(cubes, 'cluster', manyChains(cubes)) });
  }
  const worstRatio = async (pairs, cpu) => {
    const ratios = [];
    for (const { cluster, linear } of pairs) {
      ratios.push((await run(cluster, cpu)).verdict.cycles / (await run(linear, cpu)).verdict.cycles);
    }
    return `${Math.max(...ratios).toFixed(2)} (3)`;
  };
  const rows = [];
  for (const cpu of BASE_CPUS) {
    const [{ cluster, cubes }] = grouping;
    const { placement } = await run(cluster, cpu);
    const besideVectors = placement.ramBytes - 8 * Math.ceil(cubes.cells / 32);
    rows.push([
      cpu,
      await worstRatio(grouping, cpu),
      await worstRatio(fastPort, cpu),
      placement.codeBytes,
      besideVectors,
    ]);
  }
  return rows;
}

export default async function measure() {
  requireAll([corpus, ...Object.keys(COMPRESSORS)]);
  const sets = [];
  for (const name of corpusNames()) sets.push(await measureSet(name));
  return `
# \`linear\` and \`cluster\`

A figure in brackets is a target, which the measured figure should not exceed.

## Payload

One chain, effort \`normal\`. The last five columns are bits for each care bit. "Spare" is how far \`linear\` stays below
1.02 × care bits + 128, with one chain and with ${MANY_CHAINS}. The general-purpose compressors run at their strongest setting on the
best of four fills (0, 1, adjacent, previous vector), eight cells to a byte; their decoders' code and RAM are not counted.

${markdownTable(['set', 'care bits', '`linear` bits', 'spare', '`linear`', '`cluster`', ...Object.keys(COMPRESSORS)], sets.map(sizeRow))}

## Beside the papers

Bits for each care bit. **The papers' figures were measured on other cubes** of the same circuits, which are not public.
"Word XOR" is Table 2 of Balakrishnan and Touba, _Deterministic Test Vector Decompression in Software Using Linear
Operations_. "Statistical" is Table 3 of Ward, Schattauer and Touba, _Using Statistical Transformations to Improve
Compression for Linear Decompressors_: the care bits left after its transformation, before the losses of a linear
decompressor, and with its dictionary in hardware and not counted.

${markdownTable(['circuit', 'word XOR (other cubes)', '`linear`', 'statistical (other cubes)', '`cluster`'], sets.filter(({ name }) => name in PAPERS).map(paperRow))}

## \`linear\`'s decoder

${LONG.vectors} random vectors of ${grouped(LONG.cells)} cells with ${100 * LONG.density}% care bits, into ${MANY_CHAINS} chains so that the port never stalls. Instructions and
cycles are the whole run's, start-up included, divided by the port words. Code includes start-up, and RAM the stack.

${markdownTable(['CPU', 'instructions a word', 'cycles a word', 'code bytes', 'RAM bytes'], await linearRows())}

## \`cluster\`'s decoder

Cycles are given as a multiple of \`linear\`'s. With one chain, the figure is the worst of all sets above. With ${MANY_CHAINS} chains,
it is the worst of ${FAST_PORT_SETS.join(', ')}.

${markdownTable(['CPU', 'cycles, one chain', `cycles, ${MANY_CHAINS} chains`, 'code bytes', 'RAM bytes beside two vectors'], await clusterRows(sets))}`;
}
