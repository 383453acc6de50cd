/**
 * Zeroed WebAssembly memory. The garbage collector counts a large one at its full size however little of it was
 * touched, and would run for every machine, so the last one is wiped and used again.
 */
import { MachineError } from '../faults.js';

const PAGE_BYTES = 0x10000;
const MAX_PAGES = 0xffff;
const MAX_BYTES_WIPED = 1 << 22;

let spare: WebAssembly.Memory | undefined;

export function takeStorage(bytes: number): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  if (pages > MAX_PAGES) throw new MachineError('the image and three times the RAM must come to less than 4 GiB');
  const storage =
    spare && spare.buffer.byteLength >= bytes ? spare : new WebAssembly.Memory({ initial: pages, maximum: pages });
  spare = undefined;
  return storage;
}

/** `written` covers every byte that may not be 0. */
export function returnStorage(storage: WebAssembly.Memory, written: Uint8Array[]): void {
  if (written.reduce((sum, part) => sum + part.length, 0) > MAX_BYTES_WIPED) return;
  for (const part of written) part.fill(0);
  spare = storage;
}
