import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';

it("the library's declarations need neither Node's types, nor the DOM's, nor another package's", () => {
  const settings = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es2023', '--types', ''];
  const { status, stdout } = spawnSync(
    join(projectRoot, 'node_modules/.bin/tsc'),
    [...settings, '--listFiles', 'dist/src/index.d.ts'],
    { cwd: projectRoot, encoding: 'utf8' },
  );
  const lines = stdout.trim().split('\n');
  const isOwnOrBuiltIn = (line) => /\/dist\/(src|emulator)\/\S+\.d\.ts$|\/lib\.[\w.]+\.d\.ts$/.test(line);
  expect({ status, foreign: lines.filter((line) => !isOwnOrBuiltIn(line)) }).toEqual({ status: 0, foreign: [] });
});
