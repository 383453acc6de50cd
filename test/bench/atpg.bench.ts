import { join } from 'node:path';
import { grouped } from '../../src/base/numbers.js';
import { scanpack } from '../support/command.js';
import { corpus, corpusPath } from '../support/environment.js';
import { netlistOf, writeTiled } from './corpus-netlists.js';
import { markdownTable, requireAll, timed, withScratchFolder } from './page.js';

const CIRCUITS = 'c432 c2670 c5315 c7552 s5378 s9234 s13207 s15850 s35932 s38417 s38584 b14 b17'.split(' ');
const IMAGES = ['s5378', 's9234', 's13207', 's15850', 's38417', 's38584', 'b17'];
const COPIES = [1, 10, 46];

/** Patterns and fault coverage, from the headers of the corpus's STIL files. */
const TETRAMAX = { b15: [596, 98.02], 'small-cpu': [162, 98.73] };

const REPORT_MEMORY =
  "--import=data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))";

async function command(...args) {
  const env = { ...process.env, NODE_OPTIONS: REPORT_MEMORY };
  const { result, seconds } = await timed(() => scanpack([...args, '--json'], { env }));
  if (result.status !== 0) throw new Error(`scanpack ${args.join(' ')}: ${result.stdout}`);
  const kilobytes = Math.max(...[...result.stderr.matchAll(/^peak (\d+)/gm)].map(([, peak]) => Number(peak)));
  return { ...result.json, seconds, megabytes: Math.round((kilobytes * 1024) / 1e6) };
}

async function tableOf(head, items, rowOf) {
  const rows = [];
  for (const item of items) rows.push(await rowOf(item));
  return markdownTable(head, rows);
}

async function page(folder) {
  const cubes = join(folder, 'cubes.txt');
  const circuits = await tableOf(
    [
      'circuit',
      'faults',
      'untestable',
      'aborted',
      'vectors',
      'care bits',
      'seconds',
      'quick: vectors',
      'quick: seconds',
    ],
    CIRCUITS,
    async (name) => {
      const { coverage, patterns, seconds } = await command('atpg', netlistOf(name), '-o', cubes);
      const quick = await command('atpg', netlistOf(name), '-o', cubes, '--effort', 'quick');
      const counts = [coverage.faults, coverage.untestable, coverage.aborted, patterns.vectors, patterns.careBits];
      return [
        name,
        ...counts.map(grouped),
        seconds.toFixed(1),
        grouped(quick.patterns.vectors),
        quick.seconds.toFixed(1),
      ];
    },
  );
  const designs = await tableOf(
    ['design', 'faults', 'untestable', 'aborted', 'vectors', "TetraMAX's", 'fault coverage', "TetraMAX's", 'seconds'],
    Object.entries(TETRAMAX),
    async ([name, [vectors, percent]]) => {
      const files = [corpusPath('designs', `${name}.v.gz`), '--liberty', corpusPath('designs', 'saed32-functions.lib')];
      const { coverage, patterns, seconds } = await command('atpg', ...files, '-o', join(folder, 'patterns.stil'));
      const counts = [coverage.faults, coverage.untestable, coverage.aborted, patterns.vectors, vectors];
      return [name, ...counts.map(grouped), `${coverage.faultCoverage.toFixed(2)}%`, `${percent}%`, seconds.toFixed(1)];
    },
  );
  const images = await tableOf(['circuit', 'payload bits', 'stored vectors', 'seconds'], IMAGES, async (name) => {
    const options = ['--netlist', netlistOf(name), '--format', 'linear', '-o', join(folder, 'out')];
    const { size, relaxed, seconds } = await command('build', ...options);
    return [name, grouped(size.payloadBits), grouped(relaxed.patterns.vectors), seconds.toFixed(0)];
  });
  let single = 0;
  const sizes = await tableOf(
    ['copies', 'gates', 'vectors', 'seconds', 'times one copy', 'peak MB'],
    COPIES,
    async (copies) => {
      const { path, gates } = writeTiled(folder, 's38417', copies);
      const { patterns, seconds, megabytes } = await command('atpg', path, '-o', cubes);
      single ||= seconds;
      return [
        copies,
        grouped(gates),
        patterns.vectors,
        seconds.toFixed(1),
        (seconds / single).toFixed(1),
        grouped(megabytes),
      ];
    },
  );
  return `# Test generation

Seconds are those of the whole command, from starting Node to the written file. Faults are collapsed.

## Benchmark circuits

\`scanpack atpg NETLIST -o cubes.txt\`, with full scan, and again with \`--effort quick\`.

${circuits}

## Stitched designs

\`scanpack atpg\` writes STIL. Fault coverage is of all pin faults. TetraMAX's figures are from its pattern files.

${designs}

## Images from a netlist alone

\`scanpack build --netlist NETLIST --format linear\`. [Relaxing given patterns](self-test.md) is the comparison.

${images}

## Size

Copies of s38417, side by side in one netlist.

${sizes}
`;
}

export default async function measure() {
  requireAll([corpus]);
  return withScratchFolder(page);
}
