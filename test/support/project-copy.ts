import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './command.js';
import { scratchFolder } from './scratch.js';

/** A folder with the examples and the hardware, in which the package is installed. */
export function projectCopy() {
  const cwd = scratchFolder();
  for (const folder of ['examples', 'hardware'])
    cpSync(join(projectRoot, folder), join(cwd, folder), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(projectRoot, join(cwd, 'node_modules/scanpack'));
  return cwd;
}
