import { basename } from 'node:path';
import type { Command, Option } from 'commander';
import { checkNotAnInput, writeWhole } from '../base/files/write-whole.js';
import { shellWord } from '../report/shell-word.js';
import type { SizeOptions } from '../sizing/size.js';
import type { SizeOption } from '../sizing/size-result.js';
import type { SocOptions } from '../soc/soc.js';
import { addBuildFlags, type BuildFlags, buildOptionsFromFlags } from './build-flags.js';
import { withProgressBar } from './progress-bar.js';
import { socFromFlags } from './soc-flags.js';
import { succeed } from './terminal.js';

interface SizeFlags extends BuildFlags {
  html?: string;
}

async function sweepFromFlags(flags: SizeFlags): Promise<SizeOptions['sweep']> {
  const listed = (flag: 'cpu' | 'chains' | 'testerMhz'): Promise<SocOptions[]> =>
    Promise.all(flags[flag]?.split(',').map((value) => socFromFlags({ [flag]: value.trim() })) ?? []);
  return {
    cpus: (await listed('cpu')).flatMap(({ cpu }) => cpu ?? []),
    chains: (await listed('chains')).flatMap(({ port }) => port?.chains ?? []),
    testerMhz: (await listed('testerMhz')).flatMap(({ tester }) => tester?.mhz ?? []),
  };
}

/** A flag as the user typed it, with its value if it takes one. */
type TypedFlag = [flag: string, ...value: string[]];

/** Each option has its own value for these. */
const OPTION_FLAGS = ['--format', '--param', '--cpu', '--chains', '--tester-mhz', '--max-vectors', '--max-time'];

/** Gives the list that fills as the command line is parsed. Parsed values cannot all be spelt again. */
function recordFlags(command: Command, flags: readonly Option[]): TypedFlag[] {
  const typed: TypedFlag[] = [];
  for (const flag of flags) {
    command.on(`option:${flag.name()}`, (value?: string | null) => {
      typed.push(typeof value === 'string' ? [`--${flag.name()}`, value] : [`--${flag.name()}`]);
    });
  }
  return typed;
}

/** The flags that `size` was given, with the option's own format and its point of the sweep. */
function buildCommand(patterns: string | undefined, typed: TypedFlag[], { build }: SizeOption): string {
  const own = [
    ['--cpu', build.soc.cpu],
    ['--chains', build.soc.port?.chains],
    ['--tester-mhz', build.soc.tester?.mhz],
    ['--format', build.format],
    ['--max-vectors', build.maxVectors],
    ['--max-time', build.maxSeconds && `${build.maxSeconds.toFixed(12).replace(/\.?0+$/, '')}s`],
    ...Object.entries(build.params).map(([key, value]) => ['--param', `${key}=${value}`]),
  ].filter(([, value]) => value !== undefined);
  const shared = typed.filter(([flag]) => !OPTION_FLAGS.includes(flag));
  // A limit on the vectors has had every format relaxed.
  const has = (wanted: string): boolean => typed.some(([flag]) => flag === wanted);
  if (has('--max-vectors') && !has('--relax') && build.maxVectors === undefined) shared.push(['--relax']);
  const file = patterns === undefined ? [] : [patterns.replace(/^-(?=.)/, './-')];
  return ['scanpack', 'build', ...file, '-o', 'out', ...shared.flat(), ...own.flat()]
    .map(String)
    .map(shellWord)
    .join(' ');
}

async function run(patterns: string | undefined, flags: SizeFlags, typed: TypedFlag[]): Promise<void> {
  if (flags.html !== undefined) await checkNotAnInput(flags.html, [patterns, flags.soc]);
  const { study } = await import('../sizing/size.js');
  const { recommendedOf, sizeSummary } = await import('../report/size-table.js');
  const options: SizeOptions = {
    ...(await buildOptionsFromFlags({ ...flags, cpu: undefined, chains: undefined, testerMhz: undefined })),
    formats: flags.format?.split(','),
    sweep: await sweepFromFlags(flags),
  };
  const found = await withProgressBar((progress) => study(patterns, { ...options, ...progress }));
  const command = buildCommand(patterns, typed, recommendedOf(found.result));
  if (flags.html !== undefined) {
    const { writeSizePage } = await import('../report/html/size-page.js');
    const title = basename(patterns ?? flags.soc ?? flags.netlist?.[0] ?? '');
    await writeWhole(flags.html, await writeSizePage(found, title, command));
  }
  const withCommand = (option: SizeOption): SizeOption & { command: string } => ({
    ...option,
    command: buildCommand(patterns, typed, option),
  });
  const { options: fitting, stars } = found.result;
  const result = { ...found.result, options: fitting.map(withCommand), stars: stars?.map(withCommand) };
  succeed(result, sizeSummary(result, command));
}

/** Where a flag of `build` means something else here. */
const OWN_HELP: Record<string, string> = {
  '--format': 'the formats to compare, with commas between them; see `scanpack formats` (default: all)',
  '--max-vectors': 'relax the patterns, limit the vectors, and end the sweep of stars there',
  '--max-time': 'limit the test time, such as 2.5ms',
  '--compactor': 'how responses are checked (default: as in build, and a table of all where some are unknown)',
  '--fault-list': 'write every fault with its status in the recommended image',
};

export function addSize(program: Command): void {
  const command = program
    .command('size')
    .description('find how much on-chip memory the image needs, format by format')
    .argument(
      '[patterns]',
      'a pattern file, or - for standard input; leave out to generate them from the netlist, or when the SoC file lists cores',
    )
    .option('--html <file>', 'also write a page with charts')
    .addHelpText(
      'after',
      '\n--format, --cpu, --chains and --tester-mhz take lists, such as 1,4,16. Every combination is tried.\n' +
        'size writes no image: the memory-init flags only go into the `build` command that it prints.',
    );
  const ownFlags = command.options.length;
  const buildFlags = addBuildFlags(command).options.slice(ownFlags);
  for (const flag of buildFlags) flag.description = OWN_HELP[flag.long ?? ''] ?? flag.description;
  const typed = recordFlags(command, buildFlags);
  command.action((patterns, flags) => run(patterns, flags, typed));
}
