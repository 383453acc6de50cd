/** Sparse equations, written straight into the kernel's memory. */
import type { Kernel } from './kernel.js';

export interface SparseShape {
  /** At most 65,536, as are the equations. */
  unknowns: number;
  equations: number;
  /** In all equations together. */
  mostTerms: number;
  templateTerms: number;
}

/** `rotateTerms` reads and writes up to this far past its terms. */
const SPILL_WORDS = 8;

/** The words at which the parts of a list lie, if it starts at `first`. */
export function layOutTerms({ equations, mostTerms, templateTerms }: SparseShape, first: number) {
  const sums = first + equations + 1;
  const template = sums + equations;
  const terms = template + Math.ceil(templateTerms / 2);
  return { starts: first, sums, template, terms, end: terms + Math.ceil(mostTerms / 2) + SPILL_WORDS };
}

export type TermLayout = ReturnType<typeof layOutTerms>;

/** A term is the number of an unknown. One that an equation names twice cancels. */
export class TermList {
  /** For equations that are rotations of one another. */
  readonly template: Uint16Array;
  private readonly halves: Uint16Array;
  private next: number;
  private equations = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly layout: TermLayout,
  ) {
    this.halves = new Uint16Array(kernel.words.buffer);
    this.template = this.halves.subarray(2 * layout.template, 2 * layout.terms);
    this.next = 2 * layout.terms;
    kernel.words[layout.starts] = 2 * this.next;
  }

  add(unknown: number): void {
    this.halves[this.next++] = unknown;
  }

  /** Adds the template's terms from `from` up to `to`, each moved round its word of 32 unknowns by `by` places. */
  addRotated(from: number, to: number, by: number): void {
    this.kernel.run.rotateTerms(2 * this.next, 4 * this.layout.template + 2 * from, to - from, by);
    this.next += to - from;
  }

  endEquation(sum: number): void {
    const { words } = this.kernel;
    words[this.layout.sums + this.equations] = sum;
    words[this.layout.starts + ++this.equations] = 2 * this.next;
  }
}
