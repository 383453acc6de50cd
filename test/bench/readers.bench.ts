import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { grouped } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { projectRoot } from '../support/command.js';
import { markdownTable } from './page.js';

const MB = 1e6;
const DISTINCT_VECTORS = 64;

const random = new Random(1);
const drawn = (length, alphabet) => Array.from({ length }, () => alphabet[random.below(alphabet.length)]).join('');
const each = (count, text) => Array.from({ length: count }, (_, i) => text(i)).join('');

function stilFile({ chains, length, pins, calls }) {
  const head = `STIL 1.0;
Signals { ck In; se In; pi[1..${pins}] In; po[1..${pins}] Out; ${each(chains, (c) => `si${c} In; so${c} Out; `)}}
SignalGroups {
  _si = 'si0${each(chains - 1, (c) => ` + si${c + 1}`)}'; _so = 'so0${each(chains - 1, (c) => ` + so${c + 1}`)}';
  _pi = 'pi[1..${pins}]'; _po = 'po[1..${pins}]';
}
Timing { WaveformTable w { Period '100ns'; Waveforms {
  'ck + se + _pi + _si' { 01N { '0ns' D/U/N; } } ck { P { '0ns' D; '50ns' U; '60ns' D; } }
  '_po + _so' { LHX { '40ns' L/H/X; } }
} } }
ScanStructures { ${each(chains, (c) => `ScanChain c${c} { ScanLength ${length}; ScanIn si${c}; ScanOut so${c}; } `)}}
PatternBurst b { PatList { p; } } PatternExec { PatternBurst b; }
Procedures {
  load { W w; V { se = 1; ck = 0; } Shift { V { _si = \\r${chains} #; _so = \\r${chains} #; ck = P; } } }
  capture { W w; F { se = 0; } V { _pi = \\r${pins} #; _po = \\r${pins} #; ck = P; } }
}
Pattern p { W w; C { se = 0; }
`;
  const vector = (number) => {
    const data = each(
      chains,
      (c) => `\n    "so${c}"=${drawn(length, 'LHX')};\n    "si${c}"=${drawn(length, '01NNNNNN')};`,
    );
    const [inputs, outputs] = [`"_pi"=${drawn(pins, '01N')};`, `"_po"=${drawn(pins, 'LHX')};`];
    const capture = calls
      ? `Call "capture" { ${inputs} ${outputs} }`
      : `V { "ck"=0; ${inputs} }\n  V { ${outputs} }\n  C { "_po"=\\r${pins} X; }\n  V { "ck"=P; }`;
    return `  "pattern ${number}": Call "load" {${data} }\n  ${capture}\n`;
  };
  return { head, vector, tail: '}\n' };
}

function tessentFile(length) {
  const head = `SETUP = declare input bus "PI" = "/ck", "/a"; clock "/ck" = off_state = 0; end;
scan_group "g" = scan_chain "c" = scan_in = "/si"; scan_out = "/so"; length = ${length}; end; end; end;
SCAN_TEST =
`;
  const chain = () =>
    `  chain "c" = "${drawn(length, '01XXXXXX')
      .match(/.{1,50}/g)
      .join('\\\n    ')}";\nend;\n`;
  const vector = (number) =>
    `pattern = ${number};\napply "g_load" 0 =\n${chain()}force "PI" "01" 1;\npulse "/ck" 2;\napply "g_unload" 3 =\n${chain()}`;
  return { head, vector, tail: 'end;\n' };
}

const cubeFile = (cells) => ({ head: '', vector: () => `${drawn(cells, '01XXXXXX')}\n`, tail: '' });

const longChains = stilFile({ chains: 16, length: 2000, pins: 200, calls: true });
const CASES = [
  ['STIL, 16 chains of 2,000 cells', longChains, 10],
  ['STIL, 16 chains of 2,000 cells', longChains, 100],
  ['STIL, 16 chains of 2,000 cells', longChains, 1000],
  ['STIL, the same, gzipped', { ...longChains, gzip: true }, 100],
  ['STIL, 45 chains of 100 cells', stilFile({ chains: 45, length: 100, pins: 300, calls: true }), 100],
  ['STIL, 1 chain of 200 cells, a call a capture', stilFile({ chains: 1, length: 200, pins: 50, calls: true }), 100],
  [
    'STIL, 1 chain of 200 cells, 3 vectors a capture',
    stilFile({ chains: 1, length: 200, pins: 100, calls: false }),
    100,
  ],
  ['Tessent ASCII, 1 chain of 20,000 cells', tessentFile(20_000), 100],
  ['cube text, 100,000 cells', cubeFile(100_000), 100],
  ['cube text, 100,000 cells', cubeFile(100_000), 1000],
];

/** Gives the size of the text. */
function writeCase(path, { head, vector, tail, gzip }, megabytes) {
  const vectors = Array.from({ length: DISTINCT_VECTORS }, (_, number) => Buffer.from(vector(number)));
  const block = Buffer.concat(vectors);
  const count = Math.ceil((megabytes * MB * DISTINCT_VECTORS) / block.length);
  const file = openSync(path, 'w');
  writeSync(file, head);
  for (let done = 0; done + DISTINCT_VECTORS <= count; done += DISTINCT_VECTORS) writeSync(file, block);
  writeSync(file, Buffer.concat([...vectors.slice(0, count % DISTINCT_VECTORS), Buffer.from(tail)]));
  closeSync(file);
  const { size } = statSync(path);
  if (gzip) writeFileSync(path, gzipSync(readFileSync(path), { level: 1 }));
  return size;
}

function measureReading(path) {
  const reader = pathToFileURL(join(projectRoot, 'dist/src/patterns/read-patterns.js'));
  const script = `
    import { readPatterns } from '${reader}';
    const [idle, before] = [process.memoryUsage.rss(), process.cpuUsage()];
    const { cubes, expected } = await readPatterns(process.argv[1]);
    const { user, system } = process.cpuUsage(before);
    const held = [cubes, expected?.unload, expected?.outputs].reduce((sum, set) => sum + 2 * (set?.care.byteLength ?? 0), 0);
    const peak = 1024 * process.resourceUsage().maxRSS - idle;
    console.log(JSON.stringify({ seconds: (user + system) / 1e6, peak, held, vectors: cubes.vectors }));`;
  // On Linux a child starts with its parent's peak memory, unless a shell stands between them.
  const command = ['-c', '"$@"; exit', 'sh', process.execPath, '--input-type=module', '-e', script, path];
  return JSON.parse(execFileSync('sh', command, { encoding: 'utf8' }));
}

export default function measure() {
  const folder = mkdtempSync(join(tmpdir(), 'scanpack-bench-'));
  try {
    const rows = CASES.map(([name, content, megabytes]) => {
      const path = join(folder, 'patterns');
      const size = writeCase(path, content, megabytes);
      const { seconds, peak, held, vectors } = measureReading(path);
      const inMegabytes = (bytes) => grouped(Math.round(bytes / MB));
      return [
        name,
        inMegabytes(size),
        grouped(vectors),
        seconds.toFixed(2),
        inMegabytes(size / seconds),
        inMegabytes(held),
        inMegabytes(peak),
      ];
    });
    return `# Reading pattern files

Each file is generated, with expected responses where its type has them, and read once by a fresh process. Time is CPU
time, user and system, of all threads. The result is the cubes and expected responses at two bits a cell. Peak memory is
the resident size above that of the idle process. The time includes compiling the reader, which weighs on a small file.

${markdownTable(['file', 'text, MB', 'vectors', 'seconds', 'MB/s', 'result, MB', 'peak memory, MB'], rows)}
`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
