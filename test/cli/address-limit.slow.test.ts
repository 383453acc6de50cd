import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { SMALL_RESERVATIONS } from '../../src/base/address-space.js';
import { projectRoot } from '../support/command.js';
import { randomCubeStrings } from '../support/cubes.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

const canLimit = {
  name: 'Linux and Node 20.15',
  present: existsSync('/proc/self/limits') && process.allowedNodeEnvironmentFlags.has(SMALL_RESERVATIONS),
};

describeWith([canLimit], 'under `ulimit -v`', () => {
  const cubes = randomCubeStrings({ vectors: 40, cells: 600, density: 0.2 }).join('\n');
  function scanpack(limit, args) {
    const cwd = scratchFolder({ 'cubes.txt': cubes });
    const command = [
      '-c',
      `ulimit -v ${limit}; exec "$@"`,
      'sh',
      process.execPath,
      join(projectRoot, 'dist/src/cli/main.js'),
    ];
    const env = { ...process.env, SCANPACK_WORKERS: '32' };
    return { cwd, ...spawnSync('sh', [...command, ...args], { cwd, env, input: cubes, encoding: 'utf8' }) };
  }

  it('4 GB give the same image as no limit, however many workers are asked for', () => {
    const limited = scanpack(4_000_000, ['build', '-', '--effort', 'quick', '-o', 'out']);
    expect(limited.stdout).toContain('PASS');
    expect(limited.status).toBe(0);
    const manifest = JSON.parse(readFileSync(join(limited.cwd, 'out/manifest.json'), 'utf8'));
    const free = scanpack('unlimited', [
      'build',
      '-',
      '--effort',
      'quick',
      '--format',
      manifest.result.format,
      '-o',
      'out',
    ]);
    const [first, second] = [limited, free].map(({ cwd }) => readFileSync(join(cwd, 'out/selftest.bin')));
    expect(first).toEqual(second);
  });

  it('the library says what to do where it cannot get the memory', () => {
    const script = `import { build, pack, size, verify } from ${JSON.stringify(join(projectRoot, 'dist/src/index.js'))};
      const linear = { format: 'linear', formats: ['linear'] };
      const stored = ${JSON.stringify(join(projectRoot, 'test/fixtures/stored/version-1/build'))};
      for (const call of [() => build('c', 'o', linear), () => pack('c', 'p', linear), () => size('c', linear), () => verify(stored)])
        await call().then(() => console.log('works'), (error) => console.log(error.name, error.code));`;
    const cwd = scratchFolder({ c: cubes, 'use.mjs': script });
    const command = ['-c', 'ulimit -v 4000000; exec "$@"', 'sh', process.execPath, 'use.mjs'];
    const lines = spawnSync('sh', command, { cwd, encoding: 'utf8' }).stdout.trim().split('\n');
    // Later versions of Node find the memory by themselves.
    expect(lines).toEqual(Array(4).fill(expect.stringMatching(/^(ScanpackError limit-exceeded|works)$/)));
  });

  it('a failed check keeps its exit status', () => {
    const { status, stderr } = scanpack(4_000_000, [
      'build',
      'cubes.txt',
      '--format',
      'linear',
      '--rom',
      '64',
      '-o',
      'out',
    ]);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('overflows ROM') });
  });
});
