import { ScanpackError } from '../../base/errors.js';
import type { OnProgress } from '../../base/progress.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import { readPatterns } from '../../patterns/read-patterns.js';
import type { CoreInput } from '../plan/plan.js';

export async function readInput({ patterns, includeFolders }: CoreInput, onProgress?: OnProgress): Promise<PatternSet> {
  if (patterns === undefined) throw new ScanpackError('usage', 'give a pattern file');
  if (typeof patterns !== 'string') return patterns;
  return readPatterns(patterns, { includeFolders, onProgress: (done) => onProgress?.({ stage: 'reading', done }) });
}
