/** A build loses nothing: no input, and no earlier build, whatever happens to it. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { withFolderLock } from '../../src/base/files/folder-lock.js';
import { build, pack, readPatterns, verify, writePatterns } from '../../src/index.js';
import { commandPath, scanpack } from '../support/command.js';
import { failureOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';

const BENCH = 'INPUT(a)\nOUTPUT(y)\nq = DFF(d)\nd = NOT(a)\ny = AND(a, q)\n';
const raw = { format: 'raw' };

function contentsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).sort();
  return names.map((name) => [name, statSync(join(folder, name)).isFile() && readFileSync(join(folder, name), 'hex')]);
}

async function earlierBuild() {
  const home = scratchFolder({ 'cubes.txt': '1X\n01\n', 'core.bench': BENCH, 'soc.yaml': 'cpu: rv32i\n' });
  const [cubes, out] = [join(home, 'cubes.txt'), join(home, 'out')];
  await build(cubes, out, raw);
  return { home, cubes, out, before: contentsOf(out) };
}

const refusal = { code: 'usage', message: expect.stringMatching(/input/) };

describe('an input', () => {
  it.each([{}, { rom: { size: 64 } }])('that belongs to the earlier build is refused (%#)', async (soc) => {
    const { home, out, before } = await earlierBuild();
    symlinkSync(join(out, 'cubes.txt.gz'), join(home, 'link'));
    for (const patterns of [join(out, 'cubes.txt.gz'), join(home, 'link')]) {
      expect(await failureOf(build(patterns, out, { ...raw, soc }))).toMatchObject(refusal);
    }
    expect(contentsOf(out)).toEqual(before);
  });

  it("that has an output's name is not moved aside", async () => {
    const { cubes } = await earlierBuild();
    const out = scratchFolder({ 'selftest.map': BENCH });
    symlinkSync(join(out, 'selftest.map'), join(out, 'core.bench'));
    expect(await failureOf(build(cubes, out, { ...raw, netlist: join(out, 'core.bench') }))).toMatchObject(refusal);
    expect(readdirSync(out).sort()).toEqual(['core.bench', 'selftest.map']);
  });

  it('may lie in the output folder under a name of its own', async () => {
    const { home, cubes } = await earlierBuild();
    for (let again = 0; again < 2; again++) await build(cubes, home, { ...raw, netlist: join(home, 'core.bench') });
    expect(readFileSync(cubes, 'utf8')).toBe('1X\n01\n');
  });

  it('that another includes is not overwritten', async () => {
    const { home, cubes } = await earlierBuild();
    const stil = Array.from(writePatterns(await readPatterns(cubes), 'stil'), (chunk) => Buffer.from(chunk)).join('');
    const [top, body] = [join(home, 'top.stil'), join(home, 'body.stil')];
    writeFileSync(top, 'STIL 1.0;\nInclude "body.stil";\n');
    writeFileSync(body, stil);
    expect(await failureOf(pack(top, body, raw))).toMatchObject(refusal);
    expect(scanpack(['convert', top, '--to', 'cubes', '-o', body, '--json']).json.error).toMatchObject(refusal);
    expect(readFileSync(body, 'utf8')).toBe(stil);
  });

  it.each(['pack cubes.txt --soc soc.yaml -o soc.yaml', 'verify out --cycle-limit 0 --junit out/selftest.bin'])(
    'survives `%s`',
    async (command) => {
      const { home } = await earlierBuild();
      const before = contentsOf(home);
      expect(scanpack([...command.split(' '), '--json'], { cwd: home }).json.error).toMatchObject(refusal);
      expect(contentsOf(home)).toEqual(before);
    },
  );
});

describe('a swap', () => {
  /** The arguments for a build in which `action` runs before each rename, with `count` its number. */
  function buildWith(action, { home, cubes, out }) {
    const hook = `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
      const rename = fs.renameSync; let count = 0;
      const refuse = () => { throw Object.assign(new Error('EACCES: permission denied'), { syscall: 'rename' }); };
      fs.renameSync = (...paths) => { count++; ${action}; rename(...paths); }; syncBuiltinESMExports();`;
    writeFileSync(join(home, 'hook.mjs'), hook);
    return ['--import', join(home, 'hook.mjs'), commandPath, 'build', cubes, '--format', 'xor', '-o', out];
  }

  /** Fails on its input, and so changes nothing but what it finds left over. */
  const nextBuild = ({ home, out }) => failureOf(build(join(home, 'absent.txt'), out, raw));

  it('that fails halfway keeps the earlier build', async () => {
    const earlier = await earlierBuild();
    const args = buildWith(`if (count === ${earlier.before.length + 8}) refuse()`, earlier);
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/source.*permission denied/) });
    expect(contentsOf(earlier.out)).toEqual(earlier.before);
  });

  it.each([
    ['is killed as it moves the old files out', "if (count === 5) process.kill(process.pid, 'SIGKILL')"],
    ['is killed as it moves the new files in', "if (count === 27) process.kill(process.pid, 'SIGKILL')"],
    ['cannot be undone', 'if (count === 27 || count === 30) refuse()'],
  ])('that %s is taken back by the next build', async (_, action) => {
    const earlier = await earlierBuild();
    writeFileSync(join(earlier.out, 'source/Makefile'), 'mine');
    const before = contentsOf(earlier.out);
    spawnSync(process.execPath, buildWith(action, earlier));
    expect((await failureOf(verify(earlier.out))).message).toMatch(/was interrupted/);
    await nextBuild(earlier);
    expect(contentsOf(earlier.out)).toEqual(before);
  });

  it('waits for the process that holds the lock, until that dies', async () => {
    const earlier = await earlierBuild();
    const block = "fs.writeSync(1, 'held'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000)";
    const owner = spawn(process.execPath, buildWith(`if (count === 3) { ${block} }`, earlier));
    await once(owner.stdout, 'data');
    const waiting = build(earlier.cubes, earlier.out, raw);
    expect(await Promise.race([waiting, sleep(300, 'waits')])).toBe('waits');
    owner.kill('SIGKILL');
    expect((await waiting).notes).toEqual([]);
    expect(contentsOf(earlier.out)).toEqual(earlier.before);
  });

  it('leaves one whole build when several run at once', async () => {
    const { home, cubes } = await earlierBuild();
    const out = join(home, 'new/out');
    const results = await Promise.all(['raw', 'xor', 'block'].map((format) => build(cubes, out, { format })));
    expect(results.flatMap(({ notes }) => notes)).toEqual([]);
    const { files } = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
    expect(contentsOf(out).map(([name]) => name)).toEqual([...Object.keys(files), 'manifest.json', 'source'].sort());
    await verify(out);
  });

  it('moves nothing outside the folder, whatever a journal lists', async () => {
    const earlier = await earlierBuild();
    let left = '';
    await withFolderLock(earlier.out, async (work) => {
      left = work.replace(`-${process.pid}-`, '-0-');
    });
    mkdirSync(left);
    writeFileSync(join(left, 'journal.json'), JSON.stringify([['<work>/taken', '../cubes.txt']]));
    await nextBuild(earlier);
    expect(readFileSync(earlier.cubes, 'utf8')).toBe('1X\n01\n');
    expect(contentsOf(earlier.out)).toEqual(earlier.before);
  });
});
