import { type Command, Option } from 'commander';
import type { BuildOptions } from '../pipeline/build.js';
import type { NetlistOptions } from '../pipeline/load/responses.js';
import { addNetlistFlags, netlistOptionsFromFlags } from './netlist-flags.js';
import { addPackFlags, type PackFlags, packOptionsFromFlags, wholeNumber } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

interface BuildFlags
  extends PackFlags,
    NetlistOptions,
    Pick<BuildOptions, 'relax' | 'random' | 'responses' | 'signature'> {
  output: string;
  coe?: boolean;
  mif?: boolean;
  memWidth?: number;
  memByteOrder?: 'little' | 'big';
  memDepth?: number;
  memFill?: number;
}

async function run(patterns: string | undefined, flags: BuildFlags): Promise<void> {
  const { build } = await import('../pipeline/build.js');
  const { field, imageSummary } = await import('../report/summary.js');
  const options = {
    ...(await packOptionsFromFlags(flags)),
    ...netlistOptionsFromFlags(flags),
    relax: flags.relax,
    random: flags.random,
    responses: flags.responses,
    signature: flags.signature,
    coe: flags.coe,
    mif: flags.mif,
    memoryInit: { wordBits: flags.memWidth, byteOrder: flags.memByteOrder, depth: flags.memDepth, fill: flags.memFill },
  };
  const result = await withProgressBar((progress) => build(patterns, flags.output, { ...options, ...progress }));
  succeed(result, [...imageSummary(result), field('written to', flags.output)]);
}

export function addBuild(program: Command): void {
  const command = program
    .command('build')
    .description('build a self-test image and its source, and prove it in the emulator')
    .argument('[patterns]', 'a pattern file, or - for standard input; leave out when the SoC file lists cores')
    .requiredOption('-o, --output <folder>', 'where the image files go');
  addNetlistFlags(addPackFlags(command))
    .option('--relax', 'free the bits that no stuck-at fault needs')
    .option('--random <n>', 'apply pseudo-random vectors first, and store only what they leave', wholeNumber)
    .option('--responses <file>', 'without a netlist: a STIL file of the applied vectors with their responses')
    .option('--signature <word>', 'without either: the signature that a good chip gave', wholeNumber)
    .optionsGroup('Memory-init files:')
    .option('--coe', 'also write selftest.coe')
    .option('--mif', 'also write selftest.mif')
    .option('--mem-width <bits>', 'bits in a word (default: 32)', wholeNumber)
    .addOption(
      new Option('--mem-byte-order <order>', 'of the bytes in a word (default: little)').choices(['little', 'big']),
    )
    .option('--mem-depth <words>', 'words in the memory (default: as deep as the image)', wholeNumber)
    .option('--mem-fill <byte>', 'fills what the image leaves free (default: 0xff)', wholeNumber)
    .action(run);
}
