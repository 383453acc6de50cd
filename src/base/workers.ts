/** Worker threads. No output depends on how many there are. */

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Tinypool } from 'tinypool';
import { addressSpaceLimit } from './address-space.js';
import { ScanpackError } from './errors.js';
import { PACKAGE_ROOT } from './files/package-root.js';

const MAX_WORKERS = 256;

/** Measured with Node 20: the address space of a thread with its heap, and what the main one needs before any worker. */
const WORKER_BYTES = 2 ** 29;
const MAIN_THREAD_BYTES = 2.5 * 2 ** 30;

/** V8 reserves 512 MB for each worker's compiled code, of which the encoders fill a few. */
const WORKER_LIMITS = { codeRangeSizeMb: 64 };

/** A worker that finds no address space ends the whole process, so no more are started than fit. */
export function workerCount(setting = process.env.SCANPACK_WORKERS): number {
  return Math.max(1, Math.min(workersAskedFor(setting), workersThatFit()));
}

/** When every thread, the calling one too, holds `dataBytes` outside its heap. */
export function workersThatFit(dataBytes = 0): number {
  return Math.floor((addressSpaceLimit() - MAIN_THREAD_BYTES - dataBytes) / (WORKER_BYTES + dataBytes));
}

/** `SCANPACK_WORKERS`, or one for each core. With 1, the calling thread does the work. */
function workersAskedFor(setting: string | undefined): number {
  if (!setting) return availableParallelism();
  if (/^[1-9]\d*$/.test(setting) && Number(setting) <= MAX_WORKERS) return Number(setting);
  throw new ScanpackError('usage', `SCANPACK_WORKERS must be from 1 to ${MAX_WORKERS}, not ${JSON.stringify(setting)}`);
}

/** Runs the export `name` of `module`, a path under `src/`. A worker cannot load TypeScript, so it runs the compiled file. */
export async function startPool(module: string, name: string, workers: number): Promise<Tinypool> {
  const { Tinypool } = await import('tinypool');
  const filename = pathToFileURL(join(PACKAGE_ROOT, 'dist', 'src', module)).href;
  return new Tinypool({
    filename,
    name,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: 10_000,
    execArgv: [],
    resourceLimits: WORKER_LIMITS,
  });
}
