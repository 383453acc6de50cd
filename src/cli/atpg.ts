import { type Command, Option } from 'commander';
import { FILLS } from '../atpg/fill-kinds.js';
import { ScanpackError } from '../base/errors.js';
import { EFFORTS } from '../coding/format.js';
import type { AtpgOptions } from '../pipeline/atpg.js';
import { addFaultFlags, type FaultFlags, faultOptionsFromFlags } from './fault-flags.js';
import { addDesignFlags, type DesignFlags, designOptionsFromFlags } from './netlist-flags.js';
import { addIncludeFlag, wholeNumber } from './pack-flags.js';
import { outputTypeOption } from './pattern-files.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

interface AtpgFlags extends DesignFlags, FaultFlags, Pick<AtpgOptions, 'to' | 'effort' | 'fill' | 'seed' | 'protocol'> {
  output: string;
  topUp?: string;
  includeFolder?: string[];
}

async function run(first: string | undefined, flags: AtpgFlags): Promise<void> {
  const { netlist, ...design } = designOptionsFromFlags(flags, first);
  if (netlist === undefined) throw new ScanpackError('usage', 'name the netlist');
  const { atpg } = await import('../pipeline/atpg.js');
  const { atpgSummary } = await import('../report/atpg-summary.js');
  const { output, to, effort, fill, seed, protocol, topUp, includeFolder: includeFolders } = flags;
  const options = {
    ...design,
    ...faultOptionsFromFlags(flags),
    to,
    effort,
    fill,
    seed,
    protocol,
    topUp,
    includeFolders,
  };
  const result = await withProgressBar((progress) => atpg(netlist, output, { ...options, ...progress }));
  succeed(result, atpgSummary(result, output));
}

export function addAtpg(program: Command): void {
  const command = program
    .command('atpg')
    .description("generate patterns for a netlist's stuck-at or transition faults")
    .argument('[netlist]', 'ISCAS .bench or structural Verilog; --netlist adds further files')
    .requiredOption('-o, --output <file>', 'the pattern file; a name that ends in .gz is compressed')
    .addOption(outputTypeOption())
    .addOption(new Option('--effort <level>', 'how long to search (default: normal)').choices(EFFORTS))
    .addOption(new Option('--fill <kind>', 'give the X bits values (default: they stay X)').choices(FILLS))
    .option('--seed <n>', 'for --fill random (default: 1)', wholeNumber)
    .option('--protocol <file>', 'a STIL file that states the chains, the shift and the constant pins')
    .option('--top-up <patterns>', 'keep these patterns, and add tests for the faults that they miss');
  addIncludeFlag(addFaultFlags(addDesignFlags(command))).action(run);
}
