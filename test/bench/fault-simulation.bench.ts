import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { grouped, percent } from '../../src/base/numbers.js';
import { projectRoot } from '../support/command.js';
import { corpus } from '../support/environment.js';
import { netlistOf, writeTiled } from './corpus-netlists.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';
import { buildRelease, history, RELEASE } from './release.js';

const VECTORS = 10_000;
const RUNS = 3;
const COPIES = [1, 10, 44];

function timeGrading(version, root, netlist, workers = '') {
  const args = [join(import.meta.dirname, 'time-grading.mjs'), version, root, netlist, String(VECTORS)];
  const env = { ...process.env, SCANPACK_WORKERS: workers };
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', env }));
}

function againstRelease(release, name) {
  const netlist = netlistOf(name);
  const runs = Array.from({ length: RUNS }, () => [
    timeGrading('release', release, netlist),
    timeGrading('current', projectRoot, netlist, '1'),
    timeGrading('current', projectRoot, netlist),
  ]);
  const { faults, detected } = runs[0][0];
  if (runs.flat().some((run) => run.faults !== faults || run.detected !== detected)) {
    throw new Error(`the simulators disagree on ${name}: ${JSON.stringify(runs)}`);
  }
  const [old, ...current] = runs[0].map((_, column) => Math.min(...runs.map((run) => run[column].seconds)));
  const times = current.flatMap((seconds) => [seconds.toFixed(2), (old / seconds).toFixed(1)]);
  return [name, grouped(faults), percent(detected / faults, 2), old.toFixed(2), ...times];
}

function tiled(folder, name, copies) {
  const { path, gates } = writeTiled(folder, name, copies);
  const { faults, seconds, bytes } = timeGrading('current', projectRoot, path);
  return [copies, grouped(gates), grouped(faults), seconds.toFixed(1), grouped(Math.round(bytes / 1e6))];
}

function page(folder) {
  const release = buildRelease(folder);
  const ratios = markdownTable(
    [
      'circuit',
      'collapsed faults',
      'coverage',
      'release, s',
      'one thread, s',
      'times faster',
      'all cores, s',
      'times faster',
    ],
    ['s38417', 'b14', 'b17'].map((name) => againstRelease(release, name)),
  );
  const sizes = markdownTable(
    ['copies of b17', 'gates', 'collapsed faults', 'seconds', 'peak MB'],
    COPIES.map((copies) => tiled(folder, 'b17', copies)),
  );
  return `# Fault simulation

Each figure is for grading ${grouped(VECTORS)} pseudo-random vectors in a new process. The seconds include setting up the
simulator and starting its threads, but not reading the netlist or collapsing its faults.

## Against release 0.1.0

The release simulates 32 vectors a pass in JavaScript, on one thread. The benchmark builds it from commit ${RELEASE}, and
checks that both versions detect the same number of faults. Each time is the best of ${RUNS} runs.

${ratios}

## Large circuits

On all cores. The memory is that of the whole process, reading included.

${sizes}
`;
}

export default async function measure() {
  requireAll([corpus, history]);
  return withScratchFolder(page);
}
