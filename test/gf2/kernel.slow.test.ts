import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

it('ships the kernel that `npm run kernel` compiles from its source', () => {
  const fresh = join(scratchFolder(), 'kernel.wasm');
  execFileSync('npm', ['run', '--silent', 'kernel:gf2', '--', '--outFile', fresh], { cwd: projectRoot });
  expect(readFileSync(join(projectRoot, 'src/gf2/kernel.wasm'))).toEqual(readFileSync(fresh));
});
