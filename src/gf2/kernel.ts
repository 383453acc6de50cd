/** Loads the WebAssembly kernel. `assembly/` describes its functions. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScanpackError } from '../base/errors.js';
import { PACKAGE_ROOT } from '../base/files/package-root.js';

interface KernelExports {
  reduce(row: number, rowBytes: number, basis: number): number;
  substitute(basis: number, unknowns: number, rowBytes: number, end: number, assignment: number): void;
  addTerms(row: number, rowBytes: number, terms: number, count: number, places: number, lists: number): void;
  rotateTerms(target: number, source: number, count: number, by: number): void;
  peelBytes(count: number, unknowns: number): number;
  peel(starts: number, count: number, unknowns: number, peeled: number, work: number): number;
  solvePeeled(starts: number, sums: number, peeled: number, count: number, values: number): void;
  rotateWords(target: number, source: number, rowBytes: number, by: number): void;
  eliminate(rows: number, count: number, rowBytes: number, unknowns: number, basis: number, pending: number): number;
}

const PAGE_BYTES = 65536;
const MAX_PAGES = 2 ** 15 - 1;

/** A memory takes address space for its maximum at once, and `ulimit -v` counts that. So it gets only some room to grow. */
const MIN_ROOM_PAGES = 256;
const ROOM_FACTOR = 2;

/** The kernel is compiled on the promise that the first kilobyte is unused, and address 0 means "no row". */
export const FIRST_WORD = 256;

/** `eliminate` keeps its tables below this word. */
export const ELIMINATION_WORDS = 6144;
/** And it reads this far past the last row. */
export const OVERREAD_WORDS = 12;

/** Rounds up to whole 16-byte vectors. */
export function paddedWords(words: number): number {
  return 4 * Math.ceil(words / 4);
}

/** An instance of the kernel, with a memory of its own. */
export class Kernel {
  private readonly module = new WebAssembly.Module(readFileSync(join(PACKAGE_ROOT, 'src', 'gf2', 'kernel.wasm')));
  private roomPages = MIN_ROOM_PAGES;
  private memory = new WebAssembly.Memory({ initial: 1, maximum: this.roomPages });
  /** `reserve` may replace this, and the view of the whole memory in `words`. */
  run = this.instantiate();
  words = new Uint32Array(this.memory.buffer);

  reserve(words: number): void {
    if (words <= this.words.length) return;
    const pages = Math.ceil((4 * words) / PAGE_BYTES);
    if (pages > MAX_PAGES) throw new ScanpackError('limit-exceeded', 'a system of equations needs more than 2 GB');
    if (pages <= this.roomPages) {
      this.memory.grow(pages - this.words.byteLength / PAGE_BYTES);
    } else {
      this.roomPages = Math.min(MAX_PAGES, ROOM_FACTOR * pages);
      this.memory = new WebAssembly.Memory({ initial: pages, maximum: this.roomPages });
      new Uint32Array(this.memory.buffer).set(this.words);
      this.run = this.instantiate();
    }
    this.words = new Uint32Array(this.memory.buffer);
  }

  private instantiate(): KernelExports {
    return new WebAssembly.Instance<KernelExports>(this.module, { env: { memory: this.memory } }).exports;
  }
}
