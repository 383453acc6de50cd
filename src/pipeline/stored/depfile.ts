/** Tells Make, Ninja or CMake which files a build read. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ScanpackError } from '../../base/errors.js';
import { inputPaths } from '../../base/files/inputs.js';
import { checkWritable, writeWhole } from '../../base/files/write-whole.js';

/** Make has no way to quote these. */
const UNQUOTABLE = /[\p{Cc};=|%*?[\\]/u;

function quoted(path: string): string {
  const name = process.platform === 'win32' ? path.replaceAll('\\', '/') : path;
  if (UNQUOTABLE.test(name)) {
    throw new ScanpackError('usage', `a depfile cannot hold this name: ${JSON.stringify(path)}`);
  }
  return name.replace(/[ #]|(?<!^\w):/g, '\\$&').replaceAll('$', '$$$$');
}

/** Before the long work. The depfile may lie in the output folder, which need not exist yet. */
export async function checkDepfile(depfile: string, folder: string): Promise<void> {
  for (const path of [depfile, folder]) quoted(path);
  if (existsSync(folder) || resolve(dirname(depfile)) !== resolve(folder)) await checkWritable(depfile);
}

/**
 * Unchanged outputs keep their times, so the depfile is a target too: it is written every time, and can be the stamp.
 * Each input also gets an empty rule, so that one that is deleted does not stop Make.
 */
export function writeDepfile(depfile: string, target: string): Promise<void> {
  const inputs = inputPaths().map(quoted);
  const rule = [`${quoted(target)} ${quoted(depfile)}:`, ...inputs].join(' \\\n  ');
  return writeWhole(depfile, [rule, ...inputs.map((input) => `${input}:`)].map((line) => `${line}\n`).join(''));
}
