import { grouped, percent } from '../../src/base/numbers.js';
import { encode } from '../../src/pipeline/encode/encode.js';
import { generate } from '../../src/pipeline/generate/generate.js';
import { givenTests } from '../../src/pipeline/generate/test-set.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { prove } from '../../src/pipeline/stages.js';
import { withBlackBoxes } from '../support/black-boxes.js';
import { corpus } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';

/** Han's table 3.1, by ways: vectors and coverage. 1 is without multiplexers. */
const PAPER = {
  s5378: { 1: [114, 58.3], 8: [128, 58.9], 16: [167, 59.1], 32: [191, 59.0] },
  s9234: { 1: [276, 74.2], 8: [369, 75.0], 16: [397, 75.1], 32: [434, 75.2] },
  s13207: { 1: [532, 91.2], 8: [593, 91.8], 16: [649, 91.8], 32: [639, 91.8] },
  s15850: { 1: [344, 89.2], 8: [428, 89.7], 16: [473, 89.7], 32: [512, 89.8] },
  s35932: { 1: [81, 86.3], 8: [224, 85.9], 16: [320, 86.3], 32: [352, 84.5] },
  s38417: { 1: [298, 96.8], 8: [320, 95.5], 16: [378, 95.8], 32: [432, 95.8] },
  s38584: { 1: [319, 91.8], 8: [416, 91.0], 16: [512, 91.0], 32: [640, 91.5] },
};
/** From table 3.3, for s38417 and 32 ways: chains, selects and compression. */
const PAPER_SELECTS = [
  [64, 1, 20.5],
  [64, 2, 23.6],
  [128, 1, 16.72],
  [128, 4, 24.38],
];
const UNKNOWN = { circuit: 's5378', shares: [0.1, 0.4] };

/** Builds one netlist's images, with one search for the plain cubes. Without `ways`, they are stored as they are. */
function builderFor(netlist) {
  const completions = new Map();
  return async ({ chains = 32, compactor = 'multiplexed', ...compactorParams }) => {
    const port = compactorParams.ways ? { chains, compactor, compactorParams } : { chains };
    const options = { netlist, faults: 'transition', launch: 'shift', format: 'raw', compactor, soc: { port } };
    const { soc, cores } = planBuild(undefined, options);
    const loaded = await load(cores, undefined, undefined, completions);
    const { choices } = await encode(compactorParams.ways ? await generate(loaded, soc) : loaded.map(givenTests), soc);
    const { result, verdict } = await prove(choices[0], soc);
    const { detectedByApplied, faults } = result.coverage;
    return {
      vectors: verdict.captures,
      coverage: percent(detectedByApplied / faults, 2),
      controlBits: result.responses.controlBits,
      unknownShare: result.responses.unknownBits / (verdict.captures * result.patterns.cells),
    };
  };
}

const times = (factor) => `${factor.toFixed(1)}×`;
const compression = (ways, plain, { vectors }) => times((ways * plain.vectors) / vectors);

async function paperRows() {
  const [bySize, bySelects] = [[], []];
  for (const [name, paper] of Object.entries(PAPER)) {
    const build = builderFor(netlistOf(name));
    const plain = await build({ compactor: 'misr' });
    bySize.push([name, 'none', plain.vectors, plain.coverage, '', '', paper[1][0], `${paper[1][1].toFixed(1)}%`, '']);
    for (const ways of [8, 16, 32]) {
      const [ours, [vectors, coverage]] = [await build({ ways }), paper[ways]];
      bySize.push([
        ...['', ways, ours.vectors, ours.coverage, compression(ways, plain, ours), grouped(ours.controlBits)],
        ...[vectors, `${coverage.toFixed(1)}%`, times((ways * paper[1][0]) / vectors)],
      ]);
    }
    for (const [chains, selects, theirs] of name === 's38417' ? PAPER_SELECTS : []) {
      const ours = await build({ chains, ways: 32, selects });
      const figures = [ours.vectors, ours.coverage, compression(32, plain, ours), grouped(ours.controlBits)];
      bySelects.push([chains, selects === 1 ? 'shared' : 'independent', ...figures, times(theirs)]);
    }
  }
  return { bySize, bySelects };
}

async function unknownRows(folder) {
  const rows = [];
  for (const share of UNKNOWN.shares) {
    const { netlist } = await withBlackBoxes(netlistOf(UNKNOWN.circuit), folder, { share, spread: 'scattered' });
    const build = builderFor(netlist);
    for (const settings of [{ compactor: 'x-canceling' }, { compactor: 'multiplexed', ways: 32 }]) {
      const { unknownShare, vectors, coverage, controlBits } = await build(settings);
      rows.push([settings.compactor, percent(unknownShare, 0), vectors, coverage, grouped(controlBits)]);
    }
  }
  return rows;
}

async function page(folder) {
  const withUnknowns = await unknownRows(folder);
  const { bySize, bySelects } = await paperRows();
  const ours = ['vectors', 'coverage', 'compression', 'control bits'];
  return `# Benchmark: the multiplexed compactor

Transition faults, launched on shift, with the inputs held and only the flip-flops observed. The test generator sets the
selects of [\`multiplexed\`](../compactors/multiplexed.md), and each image is run in the emulator. *Coverage* is the share of the
collapsed faults that change the verdict. *Compression* is the paper's measure of the response data: the ways, times the
vectors without multiplexers, over the vectors with them. It does not count the control bits, which are stored in ROM.

The paper is Han, "Strategies for Efficient and Effective Scan Delay Testing" (2011). Its tests come from a commercial generator,
and it states neither the order of its chains nor whether the pins take part. Both decide which faults can be detected, so
compare each coverage with the one without multiplexers in its own column.

## 32 chains and a shared select (table 3.1)

No response bit is unknown, as in the paper.

${markdownTable(['circuit', 'ways', ...ours, "paper's vectors", 'coverage', 'compression'], bySize)}

## Shared and independent selects (table 3.3)

s38417, with multiplexers of 32 ways.

${markdownTable(['chains', 'selects', ...ours, "paper's compression"], bySelects)}

## Many unknowns

${UNKNOWN.circuit} in 32 chains, with a black box before each flip-flop (\`test/support/black-boxes.ts\`). The boxes' own gates
are among the faults. X-canceling gets the generated cubes, unrelaxed.

${markdownTable(['compactor', 'unknown bits', 'vectors', 'coverage', 'control bits'], withUnknowns)}`;
}

export default function measure() {
  requireAll([corpus]);
  return withScratchFolder(page);
}
