import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EnhancedGain, without } from '../../src/atpg/enhanced/gain.js';
import { interchange } from '../../src/atpg/enhanced/interchange.js';
import { refineByNeeds } from '../../src/atpg/enhanced/peeling.js';
import { rankFlipFlops } from '../../src/atpg/enhanced/ranking.js';
import { readDesign } from '../../src/netlist/read-design.js';
import { flatten } from '../../src/simulation/flatten/flatten.js';
import { corpus } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { lineChart } from './line-chart.js';
import { markdownTable, requireAll } from './page.js';

/** Table 4.1: the percent of the flip-flops that gives each of `GOALS`, by the earlier method and by the paper's. */
const PAPER = {
  s5378: ['11.5 / 14 / 18', '3 / 4 / 8'],
  s9234: ['26 / 35 / 41', '13 / 18 / 35'],
  s13207: ['20 / 29 / 75', '9 / 14 / 26'],
  s15850: ['18 / 25 / 32', '10 / 16 / 24'],
};
const GOALS = [70, 80, 90];
const SHARE = 20;
const CHART = 'enhanced-scan.svg';

const first = (ranking, percent) => ranking.slice(0, Math.floor((percent * ranking.length) / 100));

/** Points of the share of flip-flops and of the gain. They are 1% apart until the last goal is met. */
async function curveOf(gain, gained, ranking, until) {
  const points = [[0, 0]];
  let [open, percent] = [gained, 0];
  while (percent < until || points.at(-1)[1] < GOALS.at(-1)) {
    percent += points.at(-1)[1] < GOALS.at(-1) ? 1 : 5 - (percent % 5);
    open = without(open, await gain.testable(first(ranking, percent), open));
    points.push([percent, 100 * (1 - open.length / gained.length)]);
  }
  return points;
}

const sharesFor = (curve) => GOALS.map((goal) => curve.find(([, reached]) => reached >= goal)[0]).join(' / ');

async function rankings(name, atSpeedPins) {
  const circuit = flatten(await readDesign(netlistOf(name), {}));
  const gain = new EnhancedGain(circuit, atSpeedPins);
  const { onCapture, gained } = await gain.whole();
  const ranked = rankFlipFlops(circuit);
  const interchanged = await interchange(gain, gained, ranked);
  const peeled = await refineByNeeds(gain, gained, interchanged, first(ranked, SHARE).length);
  const row = [
    name,
    ...[onCapture, onCapture + gained.length].map((count) => `${((100 * count) / gain.faults.size).toFixed(2)}%`),
  ];
  for (const ranking of [ranked, interchanged, peeled]) {
    const { length } = await gain.testable(first(ranking, SHARE), gained);
    row.push(`${((100 * length) / gained.length).toFixed(1)}%`);
  }
  return { gain, gained, interchanged, peeled, row };
}

export default async function measure() {
  requireAll([corpus]);
  const [held, changing, needed, curves] = [[], [], [], {}];
  for (const [name, paper] of Object.entries(PAPER)) {
    const { gain, gained, interchanged, peeled, row } = await rankings(name, false);
    held.push(row);
    curves[name] = await curveOf(gain, gained, peeled, 50);
    needed.push([name, ...paper, sharesFor(await curveOf(gain, gained, interchanged, 0)), sharesFor(curves[name])]);
    changing.push((await rankings(name, true)).row);
  }
  if (process.argv.includes('--write')) {
    const axes = {
      x: { label: 'enhanced flip-flops, %', most: 50 },
      y: { label: "share of full enhanced scan's gain, %", most: 100 },
    };
    writeFileSync(join(import.meta.dirname, '../../docs/benchmarks', CHART), lineChart(curves, axes));
  }
  const head = [
    'circuit',
    'launch on capture',
    'full enhanced scan',
    'gain by ranking',
    'with interchange',
    'with peeling',
  ];
  return `# Partial enhanced scan

The *gain* is the collapsed transition faults that have a test with enhanced scan, and none with launch on capture. These
figures are for the circuits alone, without the faults of the scan logic and the launch cells.
[The three steps](../at-speed.md#enhanced-scan) are those of \`insert --enhanced-share ${SHARE}\`.

## With ${SHARE}% of the flip-flops

The first two columns give the faults that have a test, and the others the share of full enhanced scan's gain. With the
inputs held and the outputs masked:

${markdownTable(head, held)}

With \`--at-speed-pins\`:

${markdownTable(head, changing)}

## Against the paper

The percent of the flip-flops that gives ${GOALS.join(' / ')}% of the gain, in steps of 1%, with the inputs held and the
outputs masked. The first two columns are table 4.1 of the thesis that the ranking and the interchange come from. It
measured with a commercial tool, and does not say whether inputs changed.

${markdownTable(['circuit', 'its earlier method', 'the paper', 'ranking and interchange here', 'with peeling'], needed)}

![The gain against the share of enhanced flip-flops, with peeling](${CHART})`;
}
