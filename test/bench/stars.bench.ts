import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StarSimulator } from '../../src/atpg/stars/star-simulator.js';
import { duration, grouped, percent } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { starCode } from '../../src/coding/stars/code.js';
import { expandCentre, FLIP_PROBABILITIES } from '../../src/coding/stars/expand.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { build, insert, readSoc } from '../../src/index.js';
import { createCubes } from '../../src/patterns/cube-set.js';
import { encodeStars } from '../../src/pipeline/generate/stars-core.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { layOut } from '../../src/soc/layout.js';
import { corpus, corpusPath } from '../support/environment.js';
import { loadTests, patternsOf, runEncoded } from '../support/images.js';
import { decoderBench } from '../support/stars.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';

const VECTORS = 10_240;
/** The payload bits of the word-XOR paper's mixed mode, and the vectors if they are not `VECTORS`. */
const CIRCUITS = [
  ['s5378', 544],
  ['s9234', 4448],
  ['s13207', 2880],
  ['s15850', 5152],
  ['s38417', 23136],
  ['s38584', 2912],
  ['s38417', undefined, 22_000],
  ['b14', undefined, 40_000],
  ['b17'],
];
const HEAD = ['format', 'payload bits', 'ROM bytes', 'centres', 'vectors', 'test time', 'test coverage', 'CPU seconds'];

async function built(folder, options) {
  const before = process.cpuUsage();
  const result = await build(undefined, join(folder, 'out'), options);
  const { user, system } = process.cpuUsage(before);
  const seconds = (user + system) / 1e6;
  const { format, size, relaxed, run, coverage } = result;
  if (coverage.detectedByApplied < coverage.detectedByGiven) throw new Error('a fault was lost');
  const counts = [size.payloadBits, size.romBytes, relaxed.centres ?? 0, relaxed.patterns.vectors].map(grouped);
  const row = [format, ...counts, duration(run.seconds), `${coverage.testCoverage.toFixed(2)}%`, seconds.toFixed(0)];
  console.error(row.join(' '));
  return row;
}

async function circuitTable(folder) {
  const rows = [];
  for (const [name, paper, maxVectors = VECTORS] of CIRCUITS) {
    const row = await built(folder, { netlist: netlistOf(name), maxVectors, soc: { cpu: 'cortex-m3' } });
    rows.push([name, grouped(maxVectors), paper ? grouped(paper) : '', ...row]);
  }
  return markdownTable(['circuit', 'budget', "paper's bits", ...HEAD], rows);
}

async function designTable(folder) {
  const rows = [];
  const liberty = [corpusPath('netlists/sky130hd_tt.lib.gz')];
  for (const file of readdirSync(corpusPath('designs/openlane')).sort()) {
    const blackBoxes = file.includes('dffram') ? ['RAM32'] : undefined;
    await insert(corpusPath('designs/openlane', file), join(folder, 'dft'), { liberty, chains: 4, blackBoxes });
    const soc = await readSoc(join(folder, 'dft/soc.yaml'));
    rows.push([file.replace(/^tt_um_|\.v\.gz$/g, ''), ...(await built(folder, { soc, maxVectors: VECTORS }))]);
  }
  return markdownTable(['design', ...HEAD], rows);
}

async function decoderTable(folder) {
  const netlist = join(folder, 'core.bench');
  writeFileSync(netlist, decoderBench({ decoders: 4, flipFlops: 255 }));
  const cyclesAt = async (cpu, words, rate, frozen) => {
    const { soc, tests } = await loadTests(patternsOf(createCubes(1, 32 * words)), {
      soc: { cpu, port: { kind: 'slices', chains: 32 } },
    });
    const encoded = encodeStars(
      tests.core,
      [{ table: Uint32Array.of(5), vectors: 256, rate }],
      new Uint8Array(frozen).fill(1),
    );
    return (await runEncoded(encoded, soc)).verdict.cycles / (256 * words);
  };
  const rows = [];
  for (const cpu of BASE_CPUS) {
    const sizeWith = async (tester) =>
      (
        await build(undefined, join(folder, 'out'), {
          netlist,
          format: 'stars',
          maxVectors: 500,
          effort: 'quick',
          soc: { cpu, tester },
        })
      ).size;
    const [stored, streamed] = [await sizeWith(undefined), await sizeWith({ mhz: 1 })];
    const cycles = [];
    for (const [words, frozen] of [
      [8, 0],
      [64, 0],
      [64, 1],
    ]) {
      cycles.push(Math.max(await cyclesAt(cpu, words, 0, frozen), await cyclesAt(cpu, words, 3, frozen)).toFixed(1));
    }
    rows.push([cpu, ...[stored.codeBytes, streamed.codeBytes, stored.ramBytes - 256 / 8].map(grouped), ...cycles]);
  }
  return markdownTable(
    ['CPU', 'code', 'streamed', 'RAM beyond the vector', 'cycles, 8 words', '64 words', '64 masked words'],
    rows,
  );
}

/** The same centres and rates, with every random word from the host's generator. */
function withHostFlips(code, words, random) {
  const expand = ({ table, vectors, rate }, into) => {
    expandCentre(table, words, into);
    for (let at = words; at < words * vectors; at++) {
      const probability = FLIP_PROBABILITIES[rate][random.below(4)];
      let flips = probability > 0 ? ~0 : 0;
      for (let share = 1; flips !== 0 && share > probability; share /= 2) flips &= random.word();
      into[at] = into[at % words] ^ flips;
    }
  };
  return { ...code, expand };
}

const GENERATOR_RUNS = 24;

async function generatorTable() {
  const rows = [];
  for (const name of ['s9234', 's15850', 's38417', 'b14']) {
    const circuit = await readNetlist(netlistOf(name));
    const cells = circuit.inputs.length + circuit.flipFlops.length;
    const [model, faults] = [bindPatterns(circuit, { cubes: { cells }, design: {} }), collapseFaults(circuit)];
    const layout = layOut({ kind: 'serializers', chainLengths: [cells] });
    const code = starCode(layout, new Uint32Array(layout.words).fill(~0));
    const row = [name];
    for (const tried of [code, withHostFlips(code, layout.words, new Random(2))]) {
      const [simulator, random] = [new StarSimulator(model, faults, tried, async () => {}), new Random(1)];
      const shares = [];
      for (let run = 0; run < GENERATOR_RUNS; run++) {
        const stars = Array.from({ length: 20 }, (_, at) => ({
          table: code.solver(3).solve(random),
          vectors: 512,
          rate: at % 4,
        }));
        shares.push(1 - (await simulator.missedBy(stars, Int32Array.from(faults.nodes.keys()))).length / faults.size);
      }
      const mean = shares.reduce((sum, share) => sum + share) / shares.length;
      const error = Math.hypot(...shares.map((share) => share - mean)) / Math.sqrt(shares.length * (shares.length - 1));
      row.push(`${percent(mean, 2)} ± ${(100 * error).toFixed(2)}`);
    }
    rows.push(row);
  }
  return markdownTable(['circuit', "the firmware's generator", "the host's"], rows);
}

async function page(folder) {
  const [decoder, generator] = [await decoderTable(folder), await generatorTable()];
  return `# Stars

Each image is made by \`build --netlist FILE --max-vectors N\` without patterns. The payload includes 64 bits for the
signature. CPU seconds are those of all threads for the whole build, with test generation and the plain relaxation that
stars must beat. No image loses a fault that the generated patterns detect.

## Benchmark circuits

One chain, on Cortex-M3 at 100 MHz. The paper is Balakrishnan and Touba's on word-XOR, whose mixed mode applies 10,000
pseudo-random vectors first.

${await circuitTable(folder)}

## Real designs

The corpus's OpenLane netlists, after \`insert --chains 4\` and with its SoC file, within ${grouped(VECTORS)} vectors.

${await designTable(folder)}

## The decoder

Code is in bytes, with start-up and the signature check. Cycles are for each port word, at the slower of rates 0 and 3,
with captures and one wait state, on a port that never stalls. Words are masked from the first frozen cell on.

${decoder}

## The generator

The collapsed faults that 20 random centres of 512 vectors detect, with flips from the firmware's generator and from a
hashed counter on the host: the mean of ${GENERATOR_RUNS} runs, and its standard error.

${generator}
`;
}

export default async function measure() {
  requireAll([corpus]);
  return withScratchFolder(page);
}
