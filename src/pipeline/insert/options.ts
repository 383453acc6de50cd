/** What callers of `insert` can ask for. */
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { ProgressOptions } from '../../base/progress.js';
import { MAX_JOIN_LEVELS } from '../../chip/scan-port.js';
import { compactorNamed } from '../../compaction/registry.js';
import type { ScanOptions } from '../../insertion/scan/scan-types.js';
import type { ReadDesignOptions } from '../../netlist/design-options.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import { BUS_NAMES, type BusName, MIN_SHIFT_DIVIDER } from '../../soc/wrapper.js';

/** By the name of a pin, or of a bus for all its bits. */
export type PinLevels = Readonly<Record<string, 0 | 1>>;

export interface InsertOptions
  extends ReadDesignOptions,
    Omit<ScanOptions, 'leadingCells' | 'enhanced'>,
    ProgressOptions {
  /** Default: `apb`. */
  bus?: BusName;
  /** The patterns of a netlist that has its chains already. It is then only wrapped. */
  patterns?: string;
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
  /** Inputs that get a level under test, and no cell. */
  hold?: PinLevels;
  /** The levels of outputs under test. Default: 0. */
  safe?: PinLevels;
  /** Bus clocks in a shift clock. Default: 2. */
  shiftDivider?: number;
  /** The capture cycles of each vector. Default: 1. */
  captureCycles?: number;
  /** `shift` adds the fast scan enable. Launch on capture needs nothing. */
  launch?: 'capture' | 'shift';
  /** Gives each input a second cell, with which it launches transitions, and observes the outputs at speed. */
  atSpeedPins?: boolean;
  /** The percentage of the flip-flops that get a launch cell, for enhanced scan. scanpack chooses them. */
  enhancedShare?: number;
  /** In place of a share: their names, or the path of a file with one on each line. */
  enhanced?: string[] | string;
  /** Adds this compactor's hardware, if it has any. One that takes unknown bits implies `keepUnknowns`. */
  compactor?: string;
  /** The size of that hardware. They become the SoC file's `port.compactorParams`. */
  compactorParams?: Readonly<Record<string, number>>;
  /** Above 1, adds multiplexers that join the chains in pairs, again and again, for so many expansion ratios of `edt`. */
  ratios?: number;
}

const MAX_SHIFT_DIVIDER = 1024;
const MAX_CAPTURE_CYCLES = 16;

function checkRange(flag: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new ScanpackError('usage', `${flag} takes ${least} to ${grouped(most)}`);
}

/** Gives the flags that ask for more than launch on capture. */
function checkLaunchOptions({
  launch,
  atSpeedPins,
  enhanced,
  enhancedShare,
  twoWay,
  captureCycles = 1,
}: InsertOptions): Record<string, unknown> {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause);
  };
  if (launch !== undefined && launch !== 'capture' && launch !== 'shift')
    refuse(
      `insert takes --launch capture or shift, not ${JSON.stringify(launch)}\n  for enhanced scan, give --enhanced-share PERCENT`,
    );
  if (enhancedShare !== undefined && !(enhancedShare > 0 && enhancedShare <= 100))
    refuse('--enhanced-share takes a percentage above 0, up to 100');
  if (enhancedShare !== undefined && enhanced !== undefined) refuse('give --enhanced-share or --enhanced, not both');
  const flags = {
    '--launch shift': launch === 'shift' || undefined,
    '--at-speed-pins': atSpeedPins || undefined,
    '--enhanced-share': enhancedShare,
    '--enhanced': enhanced,
  };
  const [given] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (given && captureCycles > 1) refuse(`${given} goes with one capture cycle: leave --capture-cycles out`);
  if (given && twoWay) refuse(`${given} does not go with two-way chains`);
  return flags;
}

function checkCompactorParams({ compactor = 'misr', compactorParams = {} }: InsertOptions): void {
  const { ranges = {} } = compactorNamed(compactor).filter ?? {};
  for (const [name, value] of Object.entries(compactorParams)) {
    if (!Object.hasOwn(ranges, name)) {
      const known = Object.keys(ranges).join(', ') || 'none';
      throw new ScanpackError(
        'usage',
        `--compactor ${compactor} has no parameter ${JSON.stringify(name)}: it has ${known}`,
      );
    }
    checkRange(`--compactor-param ${name}`, value, ...ranges[name]);
  }
}

export function checkInsertOptions(options: InsertOptions): void {
  const { bus, hold, safe, shiftDivider, captureCycles, patterns, chains } = options;
  if (bus !== undefined && !BUS_NAMES.includes(bus)) {
    throw new ScanpackError('usage', `the bus is one of ${BUS_NAMES.join(', ')}, not ${JSON.stringify(bus)}`);
  }
  checkCompactorParams(options);
  if (options.compactor !== undefined && compactorNamed(options.compactor).filter && options.twoWay) {
    throw new ScanpackError('usage', `the hardware of ${options.compactor} does not go with --two-way`);
  }
  checkRange('--ratios', options.ratios, 1, MAX_JOIN_LEVELS + 1);
  if ((options.ratios ?? 1) > 1 && (options.twoWay || compactorNamed(options.compactor ?? 'misr').filter)) {
    throw new ScanpackError('usage', "--ratios does not go with --two-way, or with a compactor's hardware");
  }
  const launches = options.launch === 'shift' || options.atSpeedPins || (options.enhanced ?? options.enhancedShare);
  if ((options.ratios ?? 1) > 1 && launches) {
    throw new ScanpackError('usage', '--ratios does not go with --launch shift, --at-speed-pins or enhanced scan');
  }
  checkRange('--chains', chains, 1, MAX_CHAINS);
  checkRange('--shift-divider', shiftDivider, MIN_SHIFT_DIVIDER, MAX_SHIFT_DIVIDER);
  checkRange('--capture-cycles', captureCycles, 1, MAX_CAPTURE_CYCLES);
  const wrong = [...Object.entries(hold ?? {}), ...Object.entries(safe ?? {})].find(
    ([, level]) => level !== 0 && level !== 1,
  );
  if (wrong) throw new ScanpackError('usage', `${wrong[0]} can be held at 0 or 1, not ${JSON.stringify(wrong[1])}`);
  const launchFlags = checkLaunchOptions(options);
  if (patterns === undefined) return;
  if (patterns === '-') throw new ScanpackError('usage', 'soc.yaml names the patterns, so give them as a file');
  const own = Object.entries({
    '--chains': chains,
    '--max-length': options.maxLength,
    '--exclude': options.exclude,
    '--keep-unknowns': options.keepUnknowns,
    '--ratios': options.ratios,
    '--two-way': options.twoWay || undefined,
    '--pin-name': options.pinNames,
    '--hold': hold,
    '--capture-cycles': captureCycles,
    ...launchFlags,
  }).find(([, value]) => value !== undefined);
  if (own)
    throw new ScanpackError(
      'usage',
      `with --patterns the netlist is only wrapped, as they need it: leave ${own[0]} out`,
    );
}
