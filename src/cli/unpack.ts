import type { Command } from 'commander';
import { checkNotAnInput } from '../base/files/write-whole.js';
import type { OutputType } from '../patterns/write-patterns.js';
import { outputTypeOption, writeAndReport } from './pattern-files.js';

async function run(file: string, { output, to }: { output: string; to?: OutputType }): Promise<void> {
  await checkNotAnInput(output, [file]);
  const { unpack } = await import('../pipeline/pack.js');
  await writeAndReport(await unpack(file), to, output);
}

export function addUnpack(program: Command): void {
  program
    .command('unpack')
    .description('write the vectors of an .spk file as they are applied, with every X filled')
    .argument('<file>', 'an .spk file')
    .requiredOption('-o, --output <file>', 'the pattern file')
    .addOption(outputTypeOption())
    .action(run);
}
