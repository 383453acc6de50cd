import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusPath } from '../support/environment.js';

export const netlistOf = (name) => corpusPath('netlists', `${name}.bench`);

/** Copies of a circuit side by side, in one file. */
export function writeTiled(folder, name, copies) {
  const text = readFileSync(netlistOf(name), 'utf8').replace(/#.*/g, '');
  const path = join(folder, 'tiled.bench');
  const renamed = (copy) => text.replace(/\w+\b(?!\s*\()/g, `$&_${copy}`);
  writeFileSync(path, Array.from({ length: copies }, (_, copy) => renamed(copy)).join('\n'));
  return { path, gates: copies * text.match(/=(?!\s*DFF)/g).length };
}
