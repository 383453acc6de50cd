import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { grouped } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { solvePrefix } from '../../src/gf2/batch.js';
import { LinearSystem } from '../../src/gf2/linear-system.js';
import { commandPath } from '../support/command.js';
import { markdownTable, requireAll, timed } from './page.js';

const CELLS = 100_000;
const DENSITY = 0.02;
const UNKNOWNS = 2048;
const KERNEL_RUNS = 30;
const m4ri = { name: 'libm4ri-dev', present: existsSync('/usr/include/m4ri/m4ri.h') };

const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

/** Writes the cubes as text, and gives the same bits zero-filled, eight to a byte. */
function writeCubes(path, vectors) {
  const random = new Random(1);
  const gap = () => 1 + Math.floor(Math.log(1 - random.fraction()) / Math.log(1 - DENSITY));
  const bits = Buffer.alloc((vectors * CELLS) / 8);
  const line = Buffer.alloc(CELLS + 1, '\n');
  const file = openSync(path, 'w');
  for (let vector = 0; vector < vectors; vector++) {
    line.fill('X', 0, CELLS);
    for (let cell = gap() - 1; cell < CELLS; cell += gap()) {
      const value = random.below(2);
      line[cell] = 0x30 + value;
      bits[(vector * CELLS) / 8 + (cell >> 3)] |= value << (cell & 7);
    }
    writeSync(file, line);
  }
  closeSync(file);
  return bits;
}

async function pack(input, format, workers = '') {
  const args = [
    '--import',
    REPORT_USAGE,
    commandPath,
    'pack',
    input,
    '--format',
    format,
    '-o',
    `${input}.spk`,
    '--json',
  ];
  const env = { ...process.env, SCANPACK_WORKERS: workers };
  const { result: run, seconds } = await timed(() => spawnSync(process.execPath, args, { encoding: 'utf8', env }));
  if (run.status !== 0) throw new Error(`pack failed: ${run.stdout}${run.stderr}`);
  const usage = JSON.parse(run.stderr.trim().split('\n').at(-1));
  const { size, patterns } = JSON.parse(run.stdout);
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { seconds, cpuSeconds, bytes: 1024 * usage.maxRSS, payloadBits: size.payloadBits, ...patterns };
}

/** The shell's `times` gives the CPU time of its child, which Node does not. */
async function compressWithXz(input) {
  const script = 'xz -6 -T1 --keep "$0" && times';
  const { result, seconds } = await timed(() => execFileSync('sh', ['-c', script, input], { encoding: 'utf8' }));
  const cpuSeconds = [...result.matchAll(/(\d+)m([\d.]+)s/g)].reduce((sum, [, m, s]) => sum + 60 * m + Number(s), 0);
  return { seconds, cpuSeconds, payloadBits: 8 * statSync(`${input}.xz`).size };
}

async function measurePacking(folder) {
  const input = join(folder, 'cubes.txt');
  writeFileSync(join(folder, 'bits'), writeCubes(input, 1000));
  const xz = await compressWithXz(join(folder, 'bits'));
  const small = await pack(input, 'linear');
  const alone = await pack(input, 'linear', '1');
  const auto = await pack(input, 'auto');
  writeCubes(input, 10_000);
  const large = await pack(input, 'linear');
  const row = (name, run) => [
    name,
    run.seconds.toFixed(2),
    run.cpuSeconds.toFixed(2),
    run.bytes ? Math.round(run.bytes / 1e6) : '',
    grouped(run.payloadBits),
    (run.payloadBits / run.careBits).toFixed(3),
  ];
  const runs = markdownTable(
    ['run', 'seconds', 'CPU seconds', 'peak MB', 'bits', 'for each care bit'],
    [
      row('`xz -6 -T1`, 1,000 vectors', { ...xz, careBits: small.careBits }),
      row('`linear`, 1,000 vectors', small),
      row('`linear`, 1,000 vectors, one thread', alone),
      row('`auto`, 1,000 vectors', auto),
      row('`linear`, 10,000 vectors', large),
    ],
  );
  const ratios = (name, run, base, target) => [
    [`${name}, in time`, (run.seconds / base.seconds).toFixed(2), target],
    [`${name}, in CPU time`, (run.cpuSeconds / base.cpuSeconds).toFixed(2), ''],
  ];
  const addedBits = (8 * (large.bytes - small.bytes)) / (large.rawBits - small.rawBits);
  return {
    runs,
    targets: [
      ...ratios('`linear` ÷ `xz`', small, xz, 'near 0.2'),
      ...ratios('`auto` ÷ `linear`', auto, small, 'at most 2'),
      ['peak MB at 1,000 vectors', Math.round(small.bytes / 1e6), 'at most 500'],
      ['ten times the vectors, in time', (large.seconds / small.seconds).toFixed(1), 'at most 11'],
      ['bits of memory for each added cell', addedBits.toFixed(2), 'near 2'],
    ],
  };
}

function measureKernel(folder) {
  const random = new Random(2);
  const rows = Array.from({ length: UNKNOWNS }, () => new Uint32Array(UNKNOWNS / 32).map(() => random.word()));
  const program = join(folder, 'm4ri');
  execFileSync('gcc', ['-O2', join(import.meta.dirname, 'm4ri.c'), '-o', program, '-lm4ri']);
  const printed = execFileSync(program, [`${UNKNOWNS}`, `${KERNEL_RUNS}`], {
    input: Buffer.concat(rows.map((row) => Buffer.from(row.buffer))),
  });
  const [theirs, rank] = `${printed}`.split(' ').map(Number);
  const system = new LinearSystem(UNKNOWNS);
  for (const row of rows) system.add(row);
  if (system.rank !== rank) throw new Error(`the rank is ${system.rank}, and M4RI's ${rank}`);

  const write = (target, stride) => {
    for (const [number, row] of rows.entries()) target.set(row, number * stride);
  };
  const times = Array.from({ length: 2 * KERNEL_RUNS }, () => {
    const start = performance.now();
    solvePrefix({ unknowns: UNKNOWNS, equations: UNKNOWNS, write });
    return (performance.now() - start) / 1000;
  });
  return { ours: Math.min(...times), theirs };
}

export default async function measure() {
  requireAll(['xz', 'gcc', m4ri]);
  const folder = mkdtempSync(join(tmpdir(), 'scanpack-scale-'));
  try {
    const { ours, theirs } = measureKernel(folder);
    const { runs, targets } = await measurePacking(folder);
    return `
# Packing at scale

${markdownTable(['measure', 'measured', 'target'], [...targets, ['kernel ÷ M4RI, in time', (ours / theirs).toFixed(2), 'at most 1']])}

## Packing

Vectors of ${grouped(CELLS)} cells with ${100 * DENSITY}% care bits, at random places and with random values, in a text file. \`linear\` and
\`auto\` are the whole command \`scanpack pack\` with that \`--format\`: it starts Node, reads the file, encodes, checks the
payload with the reference decoder and writes it. \`xz\` gets the same bits zero-filled, eight to a byte. Memory is the
peak resident size, worker threads included. Each is run once.

${runs}

## The GF(2) kernel

One random ${grouped(UNKNOWNS)} × ${grouped(UNKNOWNS)} matrix, best of ${2 * KERNEL_RUNS} runs. The kernel takes ${(1000 * ours).toFixed(2)} ms to copy it in, eliminate and
substitute back. Debian's M4RI takes ${(1000 * theirs).toFixed(2)} ms to reach row echelon form, with the faster of \`mzd_echelonize_m4ri\` and
\`mzd_echelonize_pluq\`.`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
