import { join } from 'node:path';
import type { Command } from 'commander';
import { addBuildFlags, type BuildFlags, buildOptionsFromFlags } from './build-flags.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

async function run(patterns: string | undefined, flags: BuildFlags & { output: string }): Promise<void> {
  const { build } = await import('../pipeline/build.js');
  const { field, imageSummary } = await import('../report/summary.js');
  const { shellWord } = await import('../report/shell-word.js');
  const options = await buildOptionsFromFlags(flags);
  const result = await withProgressBar((progress) => build(patterns, flags.output, { ...options, ...progress }));
  const next = (result.testbenches ?? []).map((name) =>
    field('next', `make -C ${shellWord(join(flags.output, name))}`),
  );
  succeed(result, [...imageSummary(result), field('written to', flags.output), ...next]);
}

export function addBuild(program: Command): void {
  const command = program
    .command('build')
    .description('build a self-test image and its source, and prove it in the emulator')
    .argument(
      '[patterns]',
      'a pattern file, or - for standard input; leave out to generate them from the netlist, or when the SoC file lists cores',
    )
    .requiredOption('-o, --output <folder>', 'where the image files go');
  addBuildFlags(command).action(run);
}
