/** The limits on pattern files. docs/patterns.md lists them. */
import { ScanpackError, type SourceLocation } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import { checkCount } from '../text/limits.js';

export const LIMITS = {
  cells: { most: 2 ** 24, of: 'cells in a vector' },
  vectors: { most: 2 ** 24, of: 'vectors' },
  totalCells: { most: 2 ** 32, of: 'cells in all vectors together' },
  dataLength: { most: 2 ** 26, of: 'characters of data in one assignment' },
  signals: { most: 2 ** 18, of: 'signals' },
  captureCycles: { most: 2 ** 12, of: 'capture cycles after one load' },
  setupChanges: { most: 2 ** 20, of: 'level changes and pulses before the first load' },
  signalCycles: { most: 2 ** 31, of: 'signal states in all capture cycles together' },
  definitions: { most: 2 ** 20, of: 'statements held in memory' },
  words: { most: 2 ** 23, of: 'words held in memory' },
  burstEntries: { most: 2 ** 18, of: 'entries in the expanded PatternBurst' },
  nesting: { most: 64, of: 'levels of nesting' },
  includeDepth: { most: 16, of: 'levels of Include' },
  includes: { most: 2 ** 10, of: 'Include statements' },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, count: number, locate: () => SourceLocation): void {
  checkCount(LIMITS[limit], count, locate);
}

export function checkShape(vectors: number, cells: number, locate: () => SourceLocation): void {
  checkLimit('cells', cells, locate);
  checkLimit('vectors', vectors, locate);
  checkLimit('totalCells', vectors * cells, locate);
}

const FREE_EXPANSION = 2 ** 27;
const EXPANSION_PER_BYTE = 256;

/** Loops, repeats, calls and ranges make much of little text. What they make is bounded in proportion to the text. */
export class ExpansionBudget {
  private left = FREE_EXPANSION;

  earn(textBytes: number): void {
    this.left += EXPANSION_PER_BYTE * textBytes;
  }

  spend(states: number, location: SourceLocation): void {
    this.left -= states;
    if (this.left >= 0) return;
    const limit = `${grouped(FREE_EXPANSION)} states and ${EXPANSION_PER_BYTE} more for each byte of text`;
    throw new ScanpackError('limit-exceeded', `loops, repeats and calls expand to more than ${limit}`, location);
  }
}
