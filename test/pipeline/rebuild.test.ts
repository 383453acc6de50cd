/** What a build system needs of `build`. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, verify } from '../../src/index.js';
import { scanpack } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const FILES = {
  'my $cubes#1.txt': '10X\n01X\n',
  'core.bench': 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(y)\ny = XOR(a, b, q)\n',
  'soc.yaml': 'cpu: cortex-m3\n',
};

function timesIn(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((name) => [
    name,
    statSync(join(folder, name), { bigint: true }),
  ]);
  return new Map(entries.filter(([, entry]) => entry.isFile()).map(([name, { mtimeNs }]) => [name, mtimeNs]));
}

describe('a build that is repeated', () => {
  it('leaves unchanged files as they are', async () => {
    const home = scratchFolder(FILES);
    const [cubes, folder] = [join(home, 'my $cubes#1.txt'), join(home, 'out')];
    const changedByBuilding = async (before) => {
      await build(cubes, folder, { format: 'raw', netlist: join(home, 'core.bench') });
      return [...timesIn(folder)].filter(([name, time]) => before.get(name) !== time).map(([name]) => name);
    };
    await changedByBuilding(new Map());
    expect(await changedByBuilding(timesIn(folder))).toEqual([]);
    writeFileSync(cubes, '11X\n01X\n');
    const changed = await changedByBuilding(timesIn(folder));
    expect(changed).toContain('manifest.json');
    expect(changed.filter((name) => name.startsWith('source'))).toEqual(['source/payload.c']);
    await verify(folder);
  });

  it('lists all that it read in a depfile', () => {
    const cwd = scratchFolder(FILES);
    const args = ['my $cubes#1.txt', '--netlist', 'core.bench', '--soc', 'soc.yaml', '--format', 'raw'];
    expect(scanpack(['build', ...args, '-o', 'out', '--depfile', 'out/test.d'], { cwd }).status).toBe(0);
    const [rule, ...empty] = readFileSync(join(cwd, 'out/test.d'), 'utf8')
      .replaceAll(' \\\n', '')
      .trimEnd()
      .split('\n');
    const [targets, ...inputs] = rule.split('  ');
    expect(targets).toBe('out/manifest.json out/test.d:');
    expect(inputs.toSorted()).toEqual(
      ['core.bench', 'my\\ $$cubes\\#1.txt', 'soc.yaml'].map((name) => join(cwd, name)),
    );
    expect(empty).toEqual(inputs.map((input) => `${input}:`));
  });

  it('refuses a prefix that is no name, and a depfile that is an input or cannot name one', async () => {
    const home = scratchFolder({ 'cubes.txt': '10X\n', 'a;b.txt': '10X\n' });
    const [cubes, folder] = [join(home, 'cubes.txt'), join(home, 'out')];
    await expect(build(cubes, folder, { prefix: 'a */' })).rejects.toThrow(/a prefix is a letter/);
    await expect(build(cubes, folder, { depfile: cubes })).rejects.toThrow(/would overwrite an input/);
    await expect(build(join(home, 'a;b.txt'), folder, { format: 'raw', depfile: join(home, 'd') })).rejects.toThrow(
      /cannot hold this name/,
    );
  });
});
