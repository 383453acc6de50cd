/** The flags that choose and steer a format, for `pack` and `build`. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseSize } from '../base/sizes.js';
import { EFFORTS, type Effort, type Params } from '../coding/format.js';
import type { PackOptions } from '../pipeline/plan/options.js';
import { WEIGHTED_TRANSITIONS } from '../report/explanations.js';
import { addSocFlags, type SocFlags, socFromFlags } from './soc-flags.js';

export interface PackFlags extends SocFlags {
  format?: string;
  param?: Params;
  keepOrder?: boolean;
  balanceWrapper?: boolean;
  effort?: Effort;
  maxAveragePower?: number;
  maxPeakPower?: number;
  includeFolder?: string[];
}

export function wholeNumber(text: string): number {
  const value = parseSize(text);
  if (value === undefined || !Number.isSafeInteger(value)) throw new InvalidArgumentError('It must be a whole number.');
  return value;
}

function addParam(text: string, params: Params = {}): Params {
  const match = /^([^=]+)=(.+)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as KEY=VALUE.');
  return { ...params, [match[1]]: match[2] };
}

export const collect = (value: string, values: string[] = []): string[] => [...values, value];

export function addIncludeFlag(command: Command): Command {
  return command.option('--include-folder <folder>', 'also let STIL include files from here (repeatable)', collect);
}

export function addPackFlags(command: Command): Command {
  command
    .option('--format <name>', 'see `scanpack formats` (default: auto, the least ROM that meets the limits)')
    .option('--param <key=value>', "fix one of the format's parameters (repeatable)", addParam)
    .option('--keep-order', "apply the vectors in the file's order")
    .option('--balance-wrapper', "cut the wrapper chain into chains no longer than the core's, without idle cells")
    .addOption(new Option('--effort <level>', 'how long to search (default: normal)').choices(EFFORTS))
    .option('--max-average-power <n>', 'limit the mean shift power of a vector, in weighted transitions', wholeNumber)
    .option('--max-peak-power <n>', 'limit the shift power of every vector, in weighted transitions', wholeNumber)
    .addHelpText('after', `\n${WEIGHTED_TRANSITIONS}`);
  return addSocFlags(addIncludeFlag(command));
}

export async function packOptionsFromFlags(flags: PackFlags): Promise<PackOptions> {
  return {
    soc: await socFromFlags(flags),
    format: flags.format,
    params: flags.param,
    keepOrder: flags.keepOrder,
    balanceWrapper: flags.balanceWrapper,
    effort: flags.effort,
    maxPower: { average: flags.maxAveragePower, peak: flags.maxPeakPower },
    includeFolders: flags.includeFolder,
  };
}
