import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { commandPath, scanpack } from '../support/command.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

describeWith([corpus], 'scanpack atpg', () => {
  it('writes the same bytes on one thread and on three', () => {
    const cwd = scratchFolder();
    const [one, three] = ['1', '3'].map((threads) => {
      const args = ['atpg', corpusPath('netlists/b14.bench'), '--effort', 'quick', '-o', threads];
      expect(scanpack(args, { cwd, env: { ...process.env, SCANPACK_WORKERS: threads } }).status).toBe(0);
      return readFileSync(join(cwd, threads), 'utf8');
    });
    expect(three).toBe(one);
  });

  it('leaves no file when it is interrupted', async () => {
    const cwd = scratchFolder();
    const args = [commandPath, 'atpg', corpusPath('netlists/b17.bench'), '--effort', 'thorough', '-o', 'b17.stil'];
    const child = spawn(process.execPath, args, { cwd });
    await sleep(3000);
    child.kill('SIGINT');
    const [status, signal] = await once(child, 'exit');
    expect([signal ?? status, readdirSync(cwd)]).toEqual([expect.toBeOneOf([130, 'SIGINT']), []]);
  });
});
