import type { Command } from 'commander';
import { checkNotAnInput } from '../base/files/write-whole.js';
import type { OutputType } from '../patterns/write-patterns.js';
import { addIncludeFlag } from './pack-flags.js';
import { outputTypeOption, readWithProgress, writeAndReport } from './pattern-files.js';

interface ConvertFlags {
  to?: OutputType;
  output: string;
  scanOnly?: boolean;
  includeFolder?: string[];
}

async function run(file: string, { to, output, scanOnly, includeFolder }: ConvertFlags): Promise<void> {
  await checkNotAnInput(output, [file]);
  await writeAndReport(await readWithProgress(file, { scanOnly, includeFolders: includeFolder }), to, output);
}

export function addConvert(program: Command): void {
  const command = program
    .command('convert')
    .description('write patterns as cube text or STIL')
    .argument('<patterns>', 'a pattern file, or - for standard input')
    .addOption(outputTypeOption())
    .requiredOption('-o, --output <file>', 'the pattern file')
    .option('--scan-only', 'leave out the wrapper chain, whose cells drive the inputs and clocks');
  addIncludeFlag(command).action(run);
}
