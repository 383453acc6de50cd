import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';

const read = (file) => readFileSync(join(projectRoot, file), 'utf8');
const posix = (path) => path.replaceAll(sep, '/');

/** The rows of the page's table of folders, from the top down. */
const layers = [...read('docs/architecture.md').matchAll(/^\| `(src\/[\w-]+|emulator)` \|/gm)].map((row) => row[1]);
const layerOf = (file) => layers.find((layer) => file.startsWith(`${layer}/`));

const sources = ['src', 'emulator']
  .flatMap((top) => readdirSync(join(projectRoot, top), { recursive: true }).map((file) => posix(join(top, file))))
  .filter((file) => file.endsWith('.ts') && !/^src\/[^/]+$/.test(file));

const imports = sources.flatMap((file) =>
  [...read(file).matchAll(/(?:from |import\(?\s*)'(\.[^']+)'/g)].map(([, path]) => ({
    file,
    target: posix(normalize(join(dirname(file), path))),
  })),
);

const offending = (isWrong) => imports.filter(isWrong).map(({ file, target }) => `${file} imports ${target}`);

describe('the architecture page', () => {
  it('lists every folder of the source, and no other', () => {
    expect(sources.filter((file) => !layerOf(file))).toEqual([]);
    expect(layers.filter((layer) => !sources.some((file) => layerOf(file) === layer))).toEqual([]);
  });

  it('has each folder import only from those above it', () => {
    const rank = (file) => (layerOf(file) ? layers.indexOf(layerOf(file)) : layers.length);
    expect(imports.length).toBeGreaterThan(sources.length);
    expect(offending(({ file, target }) => rank(target) > rank(file))).toEqual([]);
  });

  it('lets the emulator import only the facts in src/chip', () => {
    const allowed = ['emulator', 'src/chip'];
    expect(offending(({ file, target }) => layerOf(file) === 'emulator' && !allowed.includes(layerOf(target)))).toEqual(
      [],
    );
  });

  it.each(['src/formats', 'src/compaction'])("lets only the registry of %s import a member's folder", (layer) => {
    const folderOf = (file) => (layerOf(file) === layer ? file.split('/').slice(2, -1)[0] : undefined);
    // What several compactors share has folders too.
    const memberOf = (file) => (['canceling', 'filter'].includes(folderOf(file)) ? undefined : folderOf(file));
    const crosses = ({ file, target }) =>
      layerOf(file) === layer &&
      memberOf(target) &&
      memberOf(target) !== memberOf(file) &&
      file !== `${layer}/registry.ts`;
    expect(offending(crosses)).toEqual([]);
  });
});
