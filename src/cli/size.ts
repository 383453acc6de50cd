import { basename } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { checkNotAnInput, writeWhole } from '../base/files/write-whole.js';
import type { SizeOptions } from '../sizing/size.js';
import type { SizeOption } from '../sizing/size-result.js';
import type { SocOptions } from '../soc/soc.js';
import { addPackFlags, type PackFlags, packOptionsFromFlags } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { socFromFlags } from './soc-flags.js';
import { succeed } from './terminal.js';

interface SizeFlags extends PackFlags {
  html?: string;
  maxTime?: number;
}

const SECONDS: Record<string, number> = { s: 1, ms: 1e-3, us: 1e-6, µs: 1e-6 };

function parseTime(text: string): number {
  const match = /^(\d*\.?\d+) ?(s|ms|us|µs)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Give a time with its unit, such as 500us, 2.5ms or 1s.');
  return Number(match[1]) * SECONDS[match[2]];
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

const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** The flags that `size` was given, with the option's own format and its point of the sweep. */
function buildCommand(patterns: string | undefined, flags: SizeFlags, { build }: SizeOption): string {
  const { html: _page, maxTime: _time, ...shared } = flags;
  const settings = {
    ...shared,
    format: build.format,
    param: Object.entries(build.params).map(([key, value]) => `${key}=${value}`),
    cpu: build.soc.cpu,
    chains: build.soc.port?.chains,
    testerMhz: build.soc.tester?.mhz,
  };
  const words = Object.entries(settings).flatMap(([key, given]) => {
    const flag = `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    return [given ?? []].flat().flatMap((value) => (value === true ? [flag] : [flag, String(value)]));
  });
  const file = patterns === undefined ? [] : [patterns.replace(/^-(?=.)/, './-')];
  return ['scanpack', 'build', ...file, '-o', 'out', ...words].map(shellWord).join(' ');
}

async function run(patterns: string | undefined, flags: SizeFlags): Promise<void> {
  if (flags.html !== undefined) await checkNotAnInput(flags.html, [patterns, flags.soc]);
  const { study } = await import('../sizing/size.js');
  const { recommendedOf, sizeSummary } = await import('../report/size-table.js');
  const options: SizeOptions = {
    ...(await packOptionsFromFlags({ ...flags, cpu: undefined, chains: undefined, testerMhz: undefined })),
    formats: flags.format?.split(','),
    sweep: await sweepFromFlags(flags),
    maxSeconds: flags.maxTime,
  };
  const found = await withProgressBar((progress) => study(patterns, { ...options, ...progress }));
  const command = buildCommand(patterns, flags, recommendedOf(found.result));
  if (flags.html !== undefined) {
    const { writeSizePage } = await import('../report/html/size-page.js');
    await writeWhole(flags.html, await writeSizePage(found, basename(patterns ?? flags.soc ?? ''), command));
  }
  const withCommands = found.result.options.map((option) => ({
    ...option,
    command: buildCommand(patterns, flags, option),
  }));
  const result = { ...found.result, options: withCommands };
  succeed(result, sizeSummary(result, command));
}

export function addSize(program: Command): void {
  const command = program
    .command('size')
    .description('find how much on-chip memory the patterns need, format by format')
    .argument('[patterns]', 'a pattern file, or - for standard input; leave out when the SoC file lists cores')
    .option('--html <file>', 'also write a page with charts')
    .option('--max-time <time>', 'limit the test time, such as 2.5ms', parseTime)
    .addHelpText(
      'after',
      '\n--format, --cpu, --chains and --tester-mhz take lists, such as 1,4,16. Every combination is tried.',
    );
  addPackFlags(command).action(run);
}
