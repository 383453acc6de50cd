/** Loads the WebAssembly kernel. `assembly/kernel.ts` describes its functions. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScanpackError } from '../base/errors.js';
import { PACKAGE_ROOT } from '../base/files/package-root.js';

interface KernelExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  reduce(row: number, rowBytes: number, basis: number): number;
  substitute(basis: number, unknowns: number, rowBytes: number, end: number, assignment: number): void;
  eliminate(
    rows: number,
    count: number,
    rowBytes: number,
    unknowns: number,
    basis: number,
    pending: number,
    scratch: number,
  ): number;
}

const PAGE_BYTES = 65536;
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

/** The kernel is compiled on the promise that the first kilobyte is unused, and address 0 means "no row". */
export const FIRST_WORD = 256;

/** Rounds up to whole 16-byte vectors. */
export function paddedWords(words: number): number {
  return 4 * Math.ceil(words / 4);
}

/** An instance of the kernel, with a memory of its own. */
export class Kernel {
  readonly run = new WebAssembly.Instance<KernelExports>(
    new WebAssembly.Module(readFileSync(join(PACKAGE_ROOT, 'src', 'gf2', 'kernel.wasm'))),
  ).exports;
  /** The whole memory. `reserve` may replace this view. */
  words = new Uint32Array(this.run.memory.buffer);

  reserve(words: number): void {
    if (words <= this.words.length) return;
    if (4 * words > MAX_BYTES) throw new ScanpackError('limit-exceeded', 'a system of equations needs more than 2 GB');
    this.run.memory.grow(Math.ceil((4 * (words - this.words.length)) / PAGE_BYTES));
    this.words = new Uint32Array(this.run.memory.buffer);
  }
}
