import { join } from 'node:path';
import { type Command, Option } from 'commander';
import type { InsertOptions } from '../pipeline/insert/options.js';
import { BUS_NAMES } from '../soc/wrapper.js';
import { addDesignFlags, type DesignFlags, designOptionsFromFlags } from './netlist-flags.js';
import { addIncludeFlag, wholeNumber } from './pack-flags.js';
import { addPinLevel } from './pin-levels.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

interface InsertFlags
  extends DesignFlags,
    Pick<InsertOptions, 'bus' | 'patterns' | 'hold' | 'safe' | 'shiftDivider' | 'captureCycles'> {
  output: string;
  includeFolder?: string[];
}

async function run(first: string | undefined, flags: InsertFlags): Promise<void> {
  const { insert } = await import('../pipeline/insert/insert.js');
  const { insertSummary } = await import('../report/insert-summary.js');
  const { field } = await import('../report/summary.js');
  const { shellWord } = await import('../report/shell-word.js');
  const { output, bus, patterns, hold, safe, shiftDivider, captureCycles, includeFolder } = flags;
  const { netlist = [], ...reading } = designOptionsFromFlags(flags, first);
  const options = { ...reading, bus, patterns, hold, safe, shiftDivider, captureCycles, includeFolders: includeFolder };
  const result = await withProgressBar((progress) => insert(netlist, output, { ...options, ...progress }));
  succeed(result, [
    ...insertSummary(result),
    field('written to', output),
    field('next', `scanpack build --soc ${shellWord(join(output, 'soc.yaml'))} -o out`),
  ]);
}

export function addInsert(program: Command): void {
  const command = program
    .command('insert')
    .description('give a netlist scan chains, a wrapper and the scan port, so that it can test itself')
    .argument('[netlist]', "the core's netlist")
    .requiredOption('-o, --output <folder>', 'where the hardware and its SoC file go');
  addDesignFlags(command)
    .optionsGroup('Wrapper:')
    .addOption(new Option('--bus <name>', "the CPU's bus (default: apb)").choices(BUS_NAMES))
    .option('--hold <pin=0|1>', 'keep an input at one level under test, without a cell (repeatable)', addPinLevel)
    .option('--safe <pin=0|1>', "an output's level under test (default: 0; repeatable)", addPinLevel)
    .option('--shift-divider <n>', 'bus clocks in a shift clock (default: 2)', wholeNumber)
    .option('--capture-cycles <n>', 'capture cycles in each vector (default: 1)', wholeNumber)
    .optionsGroup('A netlist that has its chains:')
    .option('--patterns <file>', 'its patterns, such as STIL; the netlist is then only wrapped');
  addIncludeFlag(command).action(run);
}
