import { join } from 'node:path';
import { grouped, percent } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { describeFault } from '../../src/faults/fault-names.js';
import { FaultStatus, faultAt, rowsWithStatus } from '../../src/faults/fault-table.js';
import { grade } from '../../src/faults/grade.js';
import { build, verify } from '../../src/index.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { corpusCubes } from '../support/cubes.js';
import { corpus } from '../support/environment.js';
import { patternsOf } from '../support/images.js';
import { filledFromSeed } from '../support/relaxing.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll, timed, withScratchFolder } from './page.js';

const RANDOM_VECTORS = 10_000;
const INJECTED = 200;

/** Payload bits without and with pseudo-random vectors, from the word-XOR paper. */
const PAPER = {
  s5378: [5696, 544],
  s9234: [9280, 4448],
  s13207: [9920, 2880],
  s15850: [11168, 5152],
  s38417: [30432, 23136],
  s38584: [30208, 2912],
};

const filled = (name) => patternsOf(filledFromSeed(corpusCubes(name), 7));

async function table(folder, names, random) {
  const rows = [];
  for (const name of names) {
    const options = { format: 'linear', netlist: netlistOf(name), relax: true, random };
    const { result, seconds } = await timed(() => build(filled(name), join(folder, name), options));
    const { size, patterns, relaxed, coverage } = result;
    const paper = PAPER[name]?.[random ? 1 : 0];
    const shares = [coverage.detectedByGiven, coverage.detectedByApplied].map((count) =>
      percent(count / coverage.faults, 2),
    );
    const vectors = `${patterns.vectors} → ${relaxed.patterns.vectors}`;
    rows.push([
      name,
      grouped(size.payloadBits),
      paper ? grouped(paper) : '',
      vectors,
      shares.join(' → '),
      seconds.toFixed(0),
    ]);
  }
  return markdownTable(['circuit', 'payload bits', 'paper', 'stored vectors', 'coverage', 'seconds'], rows);
}

async function escapes(folder, name) {
  const [netlist, patterns] = [netlistOf(name), filled(name)];
  const model = bindPatterns(await readNetlist(netlist), patterns);
  const graded = await grade(model, collapseFaults(model.circuit), patterns.cubes);
  const detected = Array.from(rowsWithStatus(graded, FaultStatus.detected), (row) =>
    describeFault(model, faultAt(graded, row)),
  );
  const onNets = detected.filter((fault) => /\/[01]$/.test(fault));
  const random = new Random(1);
  let escaped = 0;
  for (let count = 0; count < INJECTED; count++) {
    const [inject] = onNets.splice(random.below(onNets.length), 1);
    escaped += await verify(join(folder, name), { netlist, inject }).then(
      () => 1,
      (error) => (error.code === 'signature-mismatch' ? 0 : Promise.reject(error)),
    );
  }
  return escaped;
}

async function page(folder) {
  const relaxed = await table(folder, [...Object.keys(PAPER), 'b17'], 0);
  const escaped = await escapes(folder, 's9234');
  return `# Self-test images from filled patterns

Each set is the corpus's with every X filled at random, built with \`--format linear\` and its netlist. The payload
includes 64 bits for the signature and, with \`--random\`, 64 for the generator. Seconds are those of the whole build.
Coverage is of all collapsed stuck-at faults, for the given vectors and the applied ones. The paper's figures are those
of Balakrishnan and Touba's word-XOR scheme, measured on other, unfilled cubes.

## \`--relax\`

${relaxed}

Of ${INJECTED} faults on nets of s9234, drawn at random from those that the given patterns detect and planted with
\`verify --inject\`, ${escaped} escaped the relaxed image.

## \`--relax --random ${RANDOM_VECTORS}\`

${await table(folder, Object.keys(PAPER), RANDOM_VECTORS)}
`;
}

export default async function measure() {
  requireAll([corpus]);
  return withScratchFolder(page);
}
