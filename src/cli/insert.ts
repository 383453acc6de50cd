import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ScanPinNames } from '../insertion/scan/scan-types.js';
import type { InsertOptions } from '../pipeline/insert/options.js';
import { BUS_NAMES } from '../soc/wrapper.js';
import { addDesignFlags, type DesignFlags, designOptionsFromFlags } from './netlist-flags.js';
import { addIncludeFlag, collect, wholeNumber } from './pack-flags.js';
import { addPinLevel } from './pin-levels.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

interface InsertFlags
  extends DesignFlags,
    Pick<
      InsertOptions,
      | 'chains'
      | 'maxLength'
      | 'exclude'
      | 'keepUnknowns'
      | 'twoWay'
      | 'launch'
      | 'atSpeedPins'
      | 'enhancedShare'
      | 'enhanced'
      | 'ratios'
      | 'bus'
      | 'patterns'
      | 'hold'
      | 'safe'
      | 'shiftDivider'
      | 'captureCycles'
      | 'compactor'
    > {
  output: string;
  includeFolder?: string[];
  pinName?: ScanPinNames;
  compactorParam?: Record<string, number>;
}

const PIN_ROLES: Record<string, keyof ScanPinNames> = {
  'test-mode': 'testMode',
  'launch-select': 'launchSelect',
  'test-clock': 'testClock',
  'scan-enable': 'scanEnable',
  'scan-in': 'scanIn',
  'scan-out': 'scanOut',
  'test-reset': 'testReset',
  'test-set': 'testSet',
  'scan-backward': 'scanBackward',
};

function addPinName(text: string, names: ScanPinNames = {}): ScanPinNames {
  const [, role = '', name] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (Object.hasOwn(PIN_ROLES, role)) return { ...names, [PIN_ROLES[role]]: name };
  throw new InvalidArgumentError(`Write it as ROLE=NAME, with one of ${Object.keys(PIN_ROLES).join(', ')}.`);
}

function addCompactorParam(text: string, params: Record<string, number> = {}): Record<string, number> {
  const [, name, value] = /^(\w+)=(\d+)$/.exec(text) ?? [];
  if (name) return { ...params, [name]: Number(value) };
  throw new InvalidArgumentError('Write it as NAME=N, as in ways=16.');
}

async function run(first: string | undefined, flags: InsertFlags): Promise<void> {
  const { insert } = await import('../pipeline/insert/insert.js');
  const { insertSummary } = await import('../report/insert-summary.js');
  const { field } = await import('../report/summary.js');
  const { shellWord } = await import('../report/shell-word.js');
  const { output, chains, maxLength, exclude, keepUnknowns, bus, patterns, hold, safe } = flags;
  const { shiftDivider, captureCycles, pinName: pinNames, includeFolder: includeFolders } = flags;
  const { netlist = [], ...reading } = designOptionsFromFlags(flags, first);
  const scan = {
    chains,
    maxLength,
    exclude,
    keepUnknowns,
    pinNames,
    twoWay: flags.twoWay,
    ratios: flags.ratios,
    compactor: flags.compactor,
    compactorParams: flags.compactorParam,
  };
  const options = { ...reading, ...scan, bus, patterns, hold, safe, shiftDivider, captureCycles, includeFolders };
  const { launch, atSpeedPins, enhancedShare, enhanced } = flags;
  const atSpeed = { launch, atSpeedPins, enhancedShare, enhanced };
  const result = await withProgressBar((progress) => insert(netlist, output, { ...options, ...atSpeed, ...progress }));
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
    .optionsGroup('Scan:')
    .option('--chains <n>', "the core's scan chains (default: 1, or as many as --max-length needs)", wholeNumber)
    .option('--max-length <n>', 'the most cells in a chain', wholeNumber)
    .option(
      '--exclude <path>',
      'keep these flip-flops out of the chains; * stands for any characters (repeatable)',
      collect,
    )
    .option('--keep-unknowns', 'let unknown values reach the responses, for the image to cancel')
    .option('--compactor <name>', 'keep unknown values, and add the hardware and the stitching of this compactor')
    .option('--ratios <n>', 'add multiplexers that join the chains, for so many expansion ratios of edt', wholeNumber)
    .option('--two-way', 'let the chains shift backward too, for adaptive-run with direction=best')
    .option(
      '--compactor-param <name=n>',
      "size the compactor's hardware, as in ways=16 (repeatable)",
      addCompactorParam,
    )
    .option('--pin-name <role=name>', 'name an added pin, as in scan-enable=se (repeatable)', addPinName)
    .optionsGroup('Wrapper:')
    .addOption(new Option('--bus <name>', "the CPU's bus (default: apb)").choices(BUS_NAMES))
    .option('--hold <pin=0|1>', 'keep an input at one level under test, without a cell (repeatable)', addPinLevel)
    .option('--safe <pin=0|1>', "an output's level under test (default: 0; repeatable)", addPinLevel)
    .option('--shift-divider <n>', 'bus clocks in a shift clock (default: 2)', wholeNumber)
    .option('--capture-cycles <n>', 'capture cycles in each vector (default: 1)', wholeNumber)
    .optionsGroup('Transition faults (launch on capture needs no flag):')
    .option('--launch <kind>', 'with `shift`, add the fast scan enable for launch on shift')
    .option('--at-speed-pins', 'add wrapper cells that launch transitions, and observe the outputs at speed')
    .option(
      '--enhanced-share <percent>',
      'for enhanced scan, give this share of the flip-flops a launch cell',
      (text) => Number(text.replace(/%$/, '')),
    )
    .option('--enhanced <file>', 'the same for the flip-flops in this file, one name on each line')
    .optionsGroup('A netlist that has its chains:')
    .option('--patterns <file>', 'its patterns, such as STIL; the netlist is then only wrapped');
  addIncludeFlag(command).action(run);
}
