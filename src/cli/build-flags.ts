/** All that describes an image. `build` and `size` both take these, so a flag that is added here reaches both. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { BuildOptions } from '../pipeline/plan/options.js';
import { addFaultFlags, type FaultFlags, faultOptionsFromFlags } from './fault-flags.js';
import { addNetlistFlags, type NetlistFlags, netlistOptionsFromFlags } from './netlist-flags.js';
import { addPackFlags, type PackFlags, packOptionsFromFlags, wholeNumber } from './pack-flags.js';

export interface BuildFlags
  extends PackFlags,
    NetlistFlags,
    FaultFlags,
    Pick<
      BuildOptions,
      'relax' | 'random' | 'maxVectors' | 'topUp' | 'compactor' | 'protocol' | 'responses' | 'signature'
    > {
  maxTime?: number;
  prefix?: string;
  depfile?: string;
  coe?: boolean;
  mif?: boolean;
  memWidth?: number;
  memByteOrder?: 'little' | 'big';
  memDepth?: number;
  memFill?: number;
}

const SECONDS: Record<string, number> = { s: 1, ms: 1e-3, us: 1e-6, µs: 1e-6 };

function parseTime(text: string): number {
  const match = /^(\d*\.?\d+) ?(s|ms|us|µs)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Give a time with its unit, such as 500us, 2.5ms or 1s.');
  return Number(match[1]) * SECONDS[match[2]];
}

export function addBuildFlags(command: Command): Command {
  return addFaultFlags(addNetlistFlags(addPackFlags(command)))
    .option('--relax', 'turn the care bits that no fault needs into X, so that less is stored')
    .option(
      '--random <n>',
      'apply n pseudo-random vectors first, and store tests only for the faults they miss',
      wholeNumber,
    )
    .option('--max-vectors <n>', 'spend up to n vectors to make the image as small as it can be', wholeNumber)
    .option('--max-time <time>', 'the same, up to a test time such as 2.5ms', parseTime)
    .option('--top-up', 'add tests for the faults that the given patterns miss')
    .option(
      '--protocol <file>',
      'without patterns: a STIL file that states the chains, the shift and the constant pins',
    )
    .option('--responses <file>', 'without a netlist: a STIL file of the applied vectors with their responses')
    .option('--signature <word>', 'without a netlist or responses: the signature read from a good chip', wholeNumber)
    .option('--compactor <name>', 'how responses are checked (default: auto, the most faults and then the least ROM)')
    .optionsGroup('For your own firmware:')
    .option('--prefix <name>', 'goes before each name in the source, so that two tests link into one program')
    .option('--depfile <file>', 'list the files that the build read, for Make, Ninja or CMake')
    .optionsGroup('Memory-init files:')
    .option('--coe', 'also write selftest.coe')
    .option('--mif', 'also write selftest.mif')
    .option('--mem-width <bits>', 'bits in a word (default: 32)', wholeNumber)
    .addOption(
      new Option('--mem-byte-order <order>', 'the order of the bytes in a word (default: little)').choices([
        'little',
        'big',
      ]),
    )
    .option('--mem-depth <words>', 'words in the memory (default: as deep as the image)', wholeNumber)
    .option('--mem-fill <byte>', 'fills what the image leaves free (default: 0xff)', wholeNumber);
}

/** Without a SoC file nothing says what the port has, so it has what `--compactor` needs. */
async function withAskedHardware(soc: BuildOptions['soc'], flags: BuildFlags): Promise<BuildOptions['soc']> {
  if (flags.soc !== undefined || flags.compactor === undefined) return soc;
  const { COMPACTORS } = await import('../compaction/registry.js');
  const needsHardware = COMPACTORS.some(({ name, filter }) => filter && name === flags.compactor);
  return needsHardware ? { ...soc, port: { ...soc?.port, compactor: flags.compactor } } : soc;
}

export async function buildOptionsFromFlags(flags: BuildFlags): Promise<BuildOptions> {
  const packing = await packOptionsFromFlags(flags);
  return {
    ...packing,
    soc: await withAskedHardware(packing.soc, flags),
    ...netlistOptionsFromFlags(flags),
    ...faultOptionsFromFlags(flags),
    relax: flags.relax,
    random: flags.random,
    maxVectors: flags.maxVectors,
    maxSeconds: flags.maxTime,
    topUp: flags.topUp,
    compactor: flags.compactor,
    protocol: flags.protocol,
    responses: flags.responses,
    signature: flags.signature,
    prefix: flags.prefix,
    depfile: flags.depfile,
    coe: flags.coe,
    mif: flags.mif,
    memoryInit: { wordBits: flags.memWidth, byteOrder: flags.memByteOrder, depth: flags.memDepth, fill: flags.memFill },
  };
}
