/** Reading and writing pattern files, for `inspect`, `convert` and `unpack`. */
import { Option } from 'commander';
import { gzipped, writeWhole } from '../base/files/write-whole.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import type { ReadOptions } from '../patterns/read-patterns.js';
import type { OutputType } from '../patterns/write-patterns.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

export function outputTypeOption(): Option {
  const description = 'the file type to write (default: stil for a name that ends in .stil or .stil.gz, else cubes)';
  return new Option('--to <type>', description).choices(['cubes', 'stil']);
}

export async function readWithProgress(file: string, options: ReadOptions): Promise<PatternSet> {
  const { readPatterns } = await import('../patterns/read-patterns.js');
  return withProgressBar(({ onProgress }) =>
    readPatterns(file, { ...options, onProgress: (done) => onProgress?.({ stage: 'reading', done }) }),
  );
}

export async function writeAndReport(set: PatternSet, asked: OutputType | undefined, output: string): Promise<void> {
  const { countPatterns } = await import('../pipeline/encode/encode-core.js');
  const { typeForName, writePatterns, writingNotes } = await import('../patterns/write-patterns.js');
  const { describePatterns, field } = await import('../report/summary.js');
  const type = asked ?? typeForName(output);
  const text = writePatterns(set, type);
  await writeWhole(output, /\.gz$/i.test(output) ? gzipped(text) : text);
  const result = {
    ok: true as const,
    patterns: countPatterns(set.cubes),
    notes: [...set.notes, ...writingNotes(set, type)],
  };
  succeed(result, [field('patterns', describePatterns(result.patterns)), field('written to', output)]);
}
