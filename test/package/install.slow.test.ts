import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';
import { randomCubeStrings } from '../support/cubes.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

/** What npm sets for the script that runs these tests would point the inner npm at the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([key]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(key)),
);
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const PROGRAM = `import { build, type BuildResult, ScanpackError, size, verify } from 'scanpack';
declare const console: { log(...values: unknown[]): void };
const built: BuildResult = await build('cubes.txt', 'from-library', { format: 'linear', soc: { cpu: 'rv32imc' } });
const failure = await verify('from-library', { soc: { rom: { size: 8 } } }).catch((error: unknown) => error);
const { options } = await size('cubes.txt', { formats: ['raw'] });
console.log(built.cpu, failure instanceof ScanpackError && failure.code, options[0].format);`;

/** A project that has the language's own types and no others, and that checks the package's declarations too. */
const TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    lib: ['es2023'],
    types: [],
    skipLibCheck: false,
  },
  files: ['program.ts'],
});

/** The project's files as a clone would have them. Packing builds, which must not disturb the other tests. */
function snapshot() {
  const copy = scratchFolder();
  const listed = run(projectRoot, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of listed.filter((name) => existsSync(join(projectRoot, name))))
    cpSync(join(projectRoot, file), join(copy, file));
  return copy;
}

function useInstalled(source, ...flags) {
  const cubes = randomCubeStrings({ vectors: 50, cells: 400, density: 0.25 }).join('\n');
  const home = scratchFolder({
    'package.json': '{ "type": "module" }',
    'cubes.txt': cubes,
    'program.ts': PROGRAM,
    'tsconfig.json': TSCONFIG,
  });
  run(home, 'npm', 'install', '--prefer-offline', ...flags, source);
  const scanpack = (line) => run(home, join(home, 'node_modules/.bin/scanpack'), ...line.split(' '));
  expect(scanpack('build cubes.txt -o out --effort quick')).toMatch(/PASS/);
  expect(existsSync(join(home, 'out/source/Makefile'))).toBe(true);
  return { home, scanpack };
}

describeWith(['git'], 'the package, installed outside the checkout', () => {
  it('works from `npm pack` without its optional dependency, as a command and as a library that needs no Node types', () => {
    const packed = scratchFolder();
    const clone = snapshot();
    symlinkSync(join(projectRoot, 'node_modules'), join(clone, 'node_modules'));
    run(clone, 'npm', 'pack', '--pack-destination', packed);
    const { home, scanpack } = useInstalled(join(packed, readdirSync(packed)[0]), '--omit=optional');
    expect(scanpack('size cubes.txt --format raw --html size.html')).toMatch(/recommended/);
    expect(() => scanpack('verify out --engine unicorn')).toThrow(/koffi/);

    expect(existsSync(join(home, 'node_modules/@types/node'))).toBe(false);
    const compiled = spawnSync(join(projectRoot, 'node_modules/.bin/tsc'), { cwd: home, encoding: 'utf8' });
    expect(compiled).toMatchObject({ stdout: '', status: 0 });
    expect(run(home, process.execPath, 'program.js')).toBe('rv32imc region-overflow raw\n');
  });

  it('works from a git URL', () => {
    const repository = snapshot();
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
    const git = (line) => run(repository, 'git', ...identity, ...line.split(' '));
    for (const line of ['init', 'add --all', 'commit --message snapshot']) git(line);
    useInstalled(`git+${pathToFileURL(repository).href}`);
  });
});
