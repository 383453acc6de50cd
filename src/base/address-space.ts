/** The limit on virtual memory (`ulimit -v`), which compute farms often set. */

import { readFileSync } from 'node:fs';
import { ScanpackError } from './errors.js';

/** Without this option, Node reserves about 10 GB of address space around every WebAssembly memory. */
export const SMALL_RESERVATIONS = '--disable-wasm-trap-handler';

/** In bytes. Infinity when there is none, and on systems without `/proc`, which do not enforce one. */
export function addressSpaceLimit(): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    return limit ? Number(limit[1]) : Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

export function reservesTooMuch(): boolean {
  const options = [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(/\s+/)];
  return Number.isFinite(addressSpaceLimit()) && !options.includes(SMALL_RESERVATIONS);
}

/** Turns WebAssembly's failure to get memory into an error that says what to do. Other errors stay as they are. */
export function explainAllocationFailure(error: unknown): unknown {
  const isAllocation =
    error instanceof RangeError && /WebAssembly.*(allocate|memory)|allocation failed/i.test(error.message);
  if (!isAllocation) return error;
  const remedy = reservesTooMuch()
    ? `run Node 20.15 or later with ${SMALL_RESERVATIONS}, or raise \`ulimit -v\``
    : 'free some memory, or raise `ulimit -v`';
  return new ScanpackError('limit-exceeded', `there is not enough memory or address space\n  ${remedy}`);
}
