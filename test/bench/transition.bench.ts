import { join } from 'node:path';
import { grouped } from '../../src/base/numbers.js';
import { atpg, build, pack } from '../../src/index.js';
import { corpus } from '../support/environment.js';
import { netlistOf } from './corpus-netlists.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';

const CIRCUITS = ['s5378', 's9234', 's13207', 's15850', 's38417', 's38584'];
const LAUNCHES = {
  capture: {},
  'capture, pins at speed': { atSpeedPins: true },
  shift: { launch: 'shift' },
  enhanced: { launch: 'enhanced' },
};
const IMAGES = {
  'stuck-at': {},
  transition: { faults: 'transition' },
  both: { faults: 'transition,stuck-at' },
  'transition, `--max-vectors 5000`': { faults: 'transition', maxVectors: 5000, effort: 'quick' },
};

async function onProcessor(work) {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return { ...result, seconds: (user + system) / 1e6 };
}

const share = ({ detected, faults }) => `${((100 * detected) / faults).toFixed(2)}%`;

async function launchRows(folder) {
  const file = join(folder, 'cubes.txt');
  const rows = [];
  // The first run would also pay for compiling the generator.
  await atpg(netlistOf('s5378'), file, { effort: 'quick' });
  for (const name of CIRCUITS) {
    const stuckAt = await onProcessor(() => atpg(netlistOf(name), file));
    for (const [launch, options] of Object.entries(LAUNCHES)) {
      const { coverage, patterns, seconds } = await onProcessor(() =>
        atpg(netlistOf(name), file, { faults: 'transition', ...options }),
      );
      const { size } = await pack(file, join(folder, 'cubes.spk'), { format: 'linear', effort: 'quick' });
      const counts = [coverage.aborted, patterns.vectors, size.payloadBits].map(grouped);
      const times = [seconds, seconds / stuckAt.seconds].map((figure) => figure.toFixed(1));
      rows.push([name, launch, grouped(coverage.faults), share(coverage), ...counts, ...times]);
    }
  }
  return rows;
}

async function imageRows(folder) {
  const rows = [];
  for (const [faults, options] of Object.entries(IMAGES)) {
    const settings = {
      netlist: netlistOf('s5378'),
      ...(!('maxVectors' in options) && { format: 'linear' }),
      ...options,
    };
    const { coverage, size, seconds } = await onProcessor(() => build(undefined, join(folder, 'out'), settings));
    const shares = ['stuck-at', 'transition'].map((model) => {
      const found = [coverage, coverage.transition].find((each) => each?.model === model);
      return found ? share(found) : '';
    });
    rows.push([faults, ...shares, grouped(size.payloadBits), seconds.toFixed(0)]);
  }
  return rows;
}

async function page(folder) {
  const head = [
    'circuit',
    'launch',
    'faults',
    'detected',
    'aborted',
    'vectors',
    'payload bits',
    'seconds',
    'times stuck-at',
  ];
  const images = markdownTable(
    ['faults', 'stuck-at', 'transition', 'payload bits', 'seconds'],
    await imageRows(folder),
  );
  return `# Transition faults

Seconds are processor time on one thread, without starting Node. Faults are collapsed.

## Test generation

\`scanpack atpg NETLIST --faults transition -o cubes.txt\`, with each [launch](../delay-faults.md). Inputs are held and
outputs masked, except with \`--at-speed-pins\`. A fault that is neither detected nor aborted is proven to have no test.
The payload is that of \`pack --format linear\` on those cubes, before any relaxation. The last column is the time over that
of \`atpg\` for stuck-at faults on the same circuit.

${markdownTable(head, await launchRows(folder))}

## Images

\`scanpack build --netlist s5378.bench\`, with launch on capture. The format is \`linear\`, but for the last row, which leaves
it open and has \`--effort quick\`.

${images}
`;
}

export default async function measure() {
  requireAll([corpus]);
  const { SCANPACK_WORKERS = '' } = process.env;
  process.env.SCANPACK_WORKERS = '1';
  try {
    return await withScratchFolder(page);
  } finally {
    if (SCANPACK_WORKERS) process.env.SCANPACK_WORKERS = SCANPACK_WORKERS;
    else delete process.env.SCANPACK_WORKERS;
  }
}
