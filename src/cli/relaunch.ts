/** Under `ulimit -v`, runs the command again with a Node option that can only be given at the start. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { reservesTooMuch, SMALL_RESERVATIONS } from '../base/address-space.js';

const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Says whether it did. The exit code is then that of the second process. */
export async function relaunchIfLimited(): Promise<boolean> {
  if (!reservesTooMuch() || !process.allowedNodeEnvironmentFlags.has(SMALL_RESERVATIONS)) return false;
  const args = [...process.execArgv, SMALL_RESERVATIONS, ...process.argv.slice(1)];
  // glibc would reserve 64 MB for each thread.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const child = spawn(process.execPath, args, { stdio: 'inherit', env });
  for (const signal of FORWARDED_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  process.exitCode = code ?? 128 + constants.signals[signal];
  return true;
}
