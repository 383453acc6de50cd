/** The released version, built from the git history so that it can be measured beside the present one. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/command.js';

export const RELEASE = 'ff7df42';

export const history = {
  name: `commit ${RELEASE} in the git history`,
  present: spawnSync('git', ['cat-file', '-e', RELEASE], { cwd: projectRoot }).status === 0,
};

export function buildRelease(folder) {
  const root = join(folder, 'release');
  const archive = join(folder, 'release.tar');
  mkdirSync(root);
  execFileSync('git', ['archive', '-o', archive, RELEASE], { cwd: projectRoot });
  execFileSync('tar', ['-xf', archive], { cwd: root });
  symlinkSync(join(projectRoot, 'node_modules'), join(root, 'node_modules'));
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: root });
  return root;
}
