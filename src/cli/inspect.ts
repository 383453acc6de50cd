import type { Command } from 'commander';
import { addIncludeFlag } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

async function run(file: string, flags: { includeFolder?: string[] }): Promise<void> {
  const { inspect } = await import('../pipeline/inspect.js');
  const { outlineSummary } = await import('../report/outline-summary.js');
  const { describePatterns, field, packSummary } = await import('../report/summary.js');
  const result = await withProgressBar(({ onProgress }) =>
    inspect(file, {
      includeFolders: flags.includeFolder,
      onProgress: (done) => onProgress?.({ stage: 'reading', done }),
    }),
  );
  const { patterns, format, params, size } = result;
  const contents =
    format && params && size
      ? packSummary({ patterns, format, params, size })
      : [field('patterns', describePatterns(patterns))];
  succeed(result, [...contents, ...outlineSummary(result)]);
}

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('describe a pattern file or an .spk file')
    .argument('<file>', 'a pattern file, an .spk file, or - for standard input');
  addIncludeFlag(command).action(run);
}
