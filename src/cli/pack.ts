import type { Command } from 'commander';
import { addPackFlags, type PackFlags, packOptionsFromFlags } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

async function run(patterns: string, flags: PackFlags & { output: string }): Promise<void> {
  const { pack } = await import('../pipeline/pack.js');
  const { field, packSummary } = await import('../report/summary.js');
  const options = await packOptionsFromFlags(flags);
  const result = await withProgressBar((progress) => pack(patterns, flags.output, { ...options, ...progress }));
  succeed(result, [...packSummary(result), field('written to', flags.output)]);
}

export function addPack(program: Command): void {
  const command = program
    .command('pack')
    .description('compress patterns into an .spk file')
    .argument('<patterns>', 'a pattern file, or - for standard input')
    .requiredOption('-o, --output <file>', 'the .spk file');
  addPackFlags(command).action(run);
}
