import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { ScanpackError } from '../base/errors.js';
import { checkNotAnInput, writeWhole } from '../base/files/write-whole.js';
import type { VerifyResult } from '../pipeline/subject/verify-result.js';
import type { VerifyOptions } from '../pipeline/verify.js';
import { formatJUnit } from '../report/junit.js';
import type { ObserveOptions } from '../report/observed-run.js';
import { type ProfileRow, profileLines } from '../report/profile.js';
import { TRACE_KINDS } from '../report/trace.js';
import { addFaultFlags, type FaultFlags, faultOptionsFromFlags } from './fault-flags.js';
import { addNetlistFlags, designFiles, type NetlistFlags, netlistOptionsFromFlags } from './netlist-flags.js';
import { addIncludeFlag, wholeNumber } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { addSocFlags, type SocFlags, socFromFlags } from './soc-flags.js';
import { printNotes, succeed } from './terminal.js';

type LibraryFlag =
  'keepOrder' | 'image' | 'stream' | 'ringAddress' | 'engine' | 'entry' | 'cycleLimit' | 'trackUninitialised';

interface VerifyFlags
  extends SocFlags,
    NetlistFlags,
    FaultFlags,
    Pick<VerifyOptions, LibraryFlag>,
    Omit<ObserveOptions, 'onProfile'> {
  patterns?: string;
  includeFolder?: string[];
  profile?: boolean;
  junit?: string;
}

/** A report is also written after a failure, when these may not have been read yet. */
async function indirectInputs(path: string, flags: VerifyFlags): Promise<string[]> {
  const { listedFiles } = await import('../pipeline/stored/checksums.js');
  const { MANIFEST_NAME } = await import('../pipeline/stored/manifest.js');
  const inFolder = [MANIFEST_NAME, ...Object.keys((await listedFiles(path)) ?? {})].map((name) => join(path, name));
  // A SoC file may be a pipe, which can be read only once.
  const isPlain = flags.soc !== undefined && (await stat(flags.soc).catch(() => undefined))?.isFile();
  const soc = isPlain ? await socFromFlags({ soc: flags.soc }).catch(() => undefined) : undefined;
  const ofCores = soc?.cores?.flatMap((core) => [core.patterns ?? [], designFiles(core)].flat());
  return [...inFolder, ...(ofCores ?? [])];
}

async function checkReportPaths(path: string, flags: VerifyFlags): Promise<void> {
  if ((flags.trace ?? flags.vcd ?? flags.junit ?? flags.faultList) === undefined) return;
  const inputs = [path, flags.patterns, flags.image, flags.stream, flags.soc, ...designFiles(flags)];
  inputs.push(...(await indirectInputs(path, flags)));
  // Reports may not exist yet, so they are also compared by name.
  const taken = inputs.map((file) => file && resolve(file));
  for (const flag of ['trace', 'vcd', 'junit', 'faultList'] as const) {
    const file = flags[flag];
    if (file === undefined) continue;
    if (taken.includes(resolve(file))) {
      throw new ScanpackError(
        'usage',
        `--${flag === 'faultList' ? 'fault-list' : flag} would overwrite an input or another report`,
        { file },
      );
    }
    await checkNotAnInput(file, inputs);
    taken.push(resolve(file));
  }
}

async function judge(path: string, flags: VerifyFlags, onProfile: ObserveOptions['onProfile']): Promise<VerifyResult> {
  const { patterns, keepOrder, image, stream, ringAddress, engine, entry, cycleLimit, trackUninitialised } = flags;
  const { trace, traceOf, vcd } = flags;
  if (traceOf !== undefined && trace === undefined) throw new ScanpackError('usage', '--trace-of goes with --trace');
  if (cycleLimit === 0) throw new ScanpackError('usage', '--cycle-limit must be at least 1');
  const { verifyWith } = await import('../pipeline/verify.js');
  const { verifyObserved } = await import('../report/observed-run.js');
  const options: VerifyOptions = {
    ...{ patterns, keepOrder, image, stream, ringAddress, engine, entry, cycleLimit, trackUninitialised },
    ...netlistOptionsFromFlags(flags),
    ...faultOptionsFromFlags(flags),
    soc: await socFromFlags(flags),
    includeFolders: flags.includeFolder,
  };
  const result = await withProgressBar((progress) =>
    verifyWith(path, { ...options, ...progress }, (job) => verifyObserved(job, { trace, traceOf, vcd, onProfile })),
  );
  if (engine === 'unicorn')
    result.notes.push('Unicorn does not notice the use of uninitialised memory; --engine both does');
  return result;
}

async function writeJUnit(path: string, { junit }: VerifyFlags, result?: VerifyResult, error?: Error): Promise<void> {
  if (junit === undefined) return;
  const properties = result ? { cpu: result.cpu, ...result.patterns, ...result.size, ...result.run } : {};
  await writeWhole(junit, formatJUnit({ suite: 'scanpack verify', name: path, properties, error }));
}

async function run(path: string, flags: VerifyFlags): Promise<void> {
  await checkReportPaths(path, flags);
  let profile: ProfileRow[] | undefined;
  const keepProfile = (rows: ProfileRow[]): void => {
    profile = rows;
  };
  const result = await judge(path, flags, flags.profile ? keepProfile : undefined).catch(async (error: Error) => {
    if (profile?.length) process.stderr.write(`${profileLines(profile).join('\n')}\n\n`);
    // What went wrong with the image matters more than that it could not be reported.
    await writeJUnit(path, flags, undefined, error).catch(({ message }) => printNotes([`--junit: ${message}`]));
    throw error;
  });
  await writeJUnit(path, flags, result);
  const { imageSummary } = await import('../report/summary.js');
  const reported = { ...result, profile };
  succeed(reported, [...(profile ? [...profileLines(profile), ''] : []), ...imageSummary(result)]);
}

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('run an image in the emulator, and check every care bit')
    .argument('<image>', 'a build folder, or an ELF, Intel HEX, S-record or binary file')
    .option('--patterns <file>', 'what the image must apply; a build folder holds its own')
    .option('--keep-order', "fail unless the vectors come in the pattern file's order")
    .option('--image <file>', "with a build folder: judge this file in place of the folder's image")
    .option('--entry <symbol>', 'start at this function, with its variables and a stack set up')
    .option('--stream <file>', "the tester's words, little-endian; a build folder holds its own")
    .option('--ring-address <address>', 'where the tester writes (default: the start of RAM)', wholeNumber)
    .addOption(new Option('--engine <name>', 'the emulator (default: builtin)').choices(['builtin', 'unicorn', 'both']))
    .option('--cycle-limit <n>', 'stop after this many cycles (default: when captures stop coming)', wholeNumber)
    .option('--no-track-uninitialised', 'do not fail when RAM that was never written affects the run')
    .option('--profile', 'show cycles by function')
    .option('--trace <file>', 'write a trace of the run')
    .addOption(new Option('--trace-of <what>', 'what the trace lists (default: instructions)').choices(TRACE_KINDS))
    .option('--vcd <file>', "write the scan port's activity for a waveform viewer")
    .option('--junit <file>', 'write a JUnit report, whether the image passes or not');
  addFaultFlags(addNetlistFlags(addSocFlags(addIncludeFlag(command)))).action(run);
}
