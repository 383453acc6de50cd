import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';
import { sample, stil } from './reading.js';

const LOAD = 'Call load { si = 0NN1; }';
const MAX_MEGABYTES = 512;

/** Gzip members may follow each other, so a large text need never be made. Level 1 stays below the limit on expansion. */
const repeatedGzip = (head, text, megabytes, level = 1) =>
  Buffer.concat([gzipSync(head), ...Array(megabytes).fill(gzipSync(Buffer.alloc(2 ** 20, text), { level }))]);

const doubling = (count, define) => Array.from({ length: count }, (_, i) => define(i)).join(' ');

function readInOwnProcess(content) {
  const reader = pathToFileURL(join(projectRoot, 'dist/src/patterns/read-patterns.js'));
  const script = `
    import { readPatterns } from '${reader}';
    let peak = 0;
    const watch = () => { peak = Math.max(peak, process.memoryUsage.rss()); };
    const error = await readPatterns(process.argv[1], { onProgress: watch }).then(() => ({}), (thrown) => thrown);
    watch();
    console.log(JSON.stringify({ code: error.code, message: error.message, line: error.location?.line, peak }));`;
  const path = join(scratchFolder({ patterns: content }), 'patterns');
  const run = spawnSync(process.execPath, ['--max-old-space-size=384', '--input-type=module', '-e', script, path], {
    encoding: 'utf8',
  });
  expect(run.stderr).toBe('');
  return JSON.parse(run.stdout);
}

describe('past a limit', () => {
  it.each([
    ['a line of too many cells', () => repeatedGzip('', '0', 17), 'cells in a vector'],
    ['too many vectors', () => repeatedGzip('', '0\n', 33), '16,777,216 vectors'],
    ['a line without end', () => repeatedGzip('', '0', 2000), 'bytes in one line'],
    ['blank lines without end', () => repeatedGzip('', '\n', 2000), 'lines'],
    ['a comment without end', () => repeatedGzip('STIL 1.0; /*', ' ', 2000), 'bytes in one line, statement'],
    [
      'statements without end in one block',
      () => repeatedGzip('STIL 1.0; Header {', 'a;', 100),
      'statements held in memory',
    ],
    ['words without end', () => repeatedGzip('STIL 1.0; Header ', 'a ', 100), 'words held in memory'],
    [
      'a long chain',
      () => stil(LOAD, { chains: 'ScanChain c { ScanLength 99999999999; ScanIn si; }' }),
      'cells in a vector',
    ],
    [
      'a long Tessent chain',
      () => sample('tessent').replace('length = 5', 'length = 99999999999'),
      'cells in a vector',
    ],
    ['a wide bus', () => stil(LOAD, { signals: 'bus[0..999999999999] In;' }), 'expand to more than'],
    ['many signals', () => stil(LOAD, { signals: 'bus[0..300000] In;' }), 'signals'],
    ['a long repeat', () => stil('Call load { si = \\r999999999999 0; }'), 'characters of data'],
    ['nested repeats', () => stil('Call load { si = \\r9999 \\r9999 \\r9999 01; }'), 'characters of data'],
    ['a loop of loads', () => stil(`Loop 99999999999 { ${LOAD} }`), 'expand to more than'],
    ['a loop of clocks', () => stil(`${LOAD} Loop 99999999999 { V { ck = P; } }`), 'capture cycles'],
    ['a loop of clocks in the setup', () => stil('Loop 99999999999 { V { ck = P; } }'), 'expand to more than'],
    [
      'a loop of long loads',
      () =>
        stil('Loop 99999 { Call load { si = \\r9000000 1; } }', {
          chains: 'ScanChain c { ScanLength 9000000; ScanIn si; }',
        }),
      'expand to more than',
    ],
    [
      'macros that double',
      () =>
        stil('Macro m0;', { macros: `${doubling(50, (i) => `m${i} { Macro m${i + 1}; Macro m${i + 1}; }`)} m50 { }` }),
      'expand to more than',
    ],
    [
      'bursts that double',
      () => stil(LOAD, { bursts: doubling(50, (i) => `PatternBurst b${i} { PatList { b${i + 1}; b${i + 1}; } }`) }),
      'entries',
    ],
    ['a macro that calls itself', () => stil('Macro m;', { macros: 'm { Macro m; }' }), 'levels of nesting'],
    ['deep loops', () => stil('Loop 1 {'.repeat(100_000)), 'levels of nesting'],
    ['deep blocks', () => `STIL 1.0; Header ${'{'.repeat(100_000)}`, 'levels of nesting'],
    ['deep brackets', () => stil(LOAD, { groups: `g = '${'('.repeat(100_000)}a';` }), 'levels of nesting'],
  ])('%s is refused at its line, in bounded memory', (_, content, limit) => {
    const { code, message, line, peak } = readInOwnProcess(content());
    expect([code, message]).toEqual(['limit-exceeded', expect.stringContaining(limit)]);
    expect(line).toBeGreaterThan(0);
    expect(peak / 2 ** 20).toBeLessThan(MAX_MEGABYTES);
  });

  it('gzip data that expands a thousandfold is refused before it has taken much memory', () => {
    const { code, message, peak } = readInOwnProcess(repeatedGzip('', `${'X'.repeat(4095)}\n`, 5000, 9));
    expect([code, message]).toEqual(['limit-exceeded', expect.stringContaining('times its size')]);
    expect(peak / 2 ** 20).toBeLessThan(160);
  });
});
