import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grouped } from '../../src/base/numbers.js';
import { projectRoot } from '../support/command.js';
import { generateNetlist } from './generated-netlist.js';
import { markdownTable, requireAll, withScratchFolder } from './page.js';
import { buildRelease, history, RELEASE } from './release.js';

const CELLS = 1_000_000;

/** The release counts a million cells as more than its limit of parts, and would refuse them. */
function liftLimit(release) {
  const path = join(release, 'dist/src/circuit/netlist/builder.js');
  writeFileSync(path, readFileSync(path, 'utf8').replace('MAX_PARTS = 4_000_000', 'MAX_PARTS = Infinity'));
}

function timeLoading(version, root, netlist, liberty) {
  const args = [join(import.meta.dirname, 'time-loading.mjs'), version, root, netlist, liberty];
  const run = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  return { ...run, total: run.seconds.reduce((sum, seconds) => sum + seconds) };
}

const megabytes = (bytes) => grouped(Math.round(bytes / 1e6));

function againstRelease(release, title, netlist, liberty) {
  const old = timeLoading('release', release, netlist, liberty);
  const current = timeLoading('current', projectRoot, netlist, liberty);
  if (old.faults !== current.faults) throw new Error(`${old.faults} faults in the release, and ${current.faults} here`);
  const row = (name, { seconds, total, cpuSeconds, bytes }) => [
    name,
    ...[...seconds, total, cpuSeconds].map((time) => time.toFixed(1)),
    megabytes(bytes),
  ];
  const ratios = ['total', 'cpuSeconds', 'bytes'].map((figure) => (current[figure] / old[figure]).toFixed(2));
  const table = markdownTable(
    ['version', 'read, s', 'bind, s', 'collapse, s', 'in all, s', 'CPU, s', 'peak MB'],
    [row('release 0.1.0', old), row('this one', current), ['ratio', '', '', '', ...ratios]],
  );
  return `## ${title}

The file has ${megabytes(statSync(netlist).size)} MB, and both versions find ${grouped(current.faults)} collapsed faults.

${table}`;
}

function page(folder) {
  const release = buildRelease(folder);
  liftLimit(release);
  const paths = {};
  for (const [kind, text] of Object.entries(generateNetlist(CELLS))) {
    paths[kind] = join(folder, `chip.${kind}`);
    writeFileSync(paths[kind], text);
  }
  return `# Large netlists

The time and memory to read a netlist of ${grouped(CELLS)} cells, bind it to patterns with one capture cycle, and collapse
its faults. The target is at most half of the release's time, and no more memory.

The netlist is generated: one flat module of random logic from 13 kinds of gate, in which every eighth cell is a scan
flip-flop. Half of those have an asynchronous reset. The clock, the reset and the scan enable go through buffer trees.
The \`.bench\` file has one gate in place of each cell, and no scan path.

Each row is one run in a new process, with Node's default heap. The CPU time includes the garbage collector's threads.
The release is built from commit ${RELEASE}, with one change: its limit on the size of a netlist is lifted, since it
would refuse the Verilog file.

${againstRelease(release, 'Verilog with Liberty cells', paths.verilog, paths.liberty)}

${againstRelease(release, '`.bench`', paths.bench, paths.liberty)}
`;
}

export default async function measure() {
  requireAll([history]);
  return withScratchFolder(page);
}
