/** The flags that describe the SoC, on top of the SoC file. */
import type { Command } from 'commander';
import { CPU_NAMES } from '../chip/cpus.js';
import { OVERFLOW_REMEDIES, type SocOptions } from '../soc/soc.js';

/** Each flag with the key of the SoC file that it overrides. */
const FLAGS = [
  ['--cpu <name>', 'cpu', `${CPU_NAMES.join(', ')} (default: cortex-m0plus)`],
  ['--cpu-mhz <n>', 'cpuMhz', 'the CPU clock (default: 100)'],
  ['--chains <n>', 'port.chains', "cut the cells evenly into n scan chains (default: the pattern file's, or 1)"],
  ['--rom <size>', 'rom.size', 'the size of ROM, such as 4096, 0x1000 or 4K (default: as large as the image needs)'],
  ['--ram <size>', 'ram.size', 'the size of RAM, stack and ring included (default: as large as the image needs)'],
  ['--tester-mhz <n>', 'tester.mhz', 'stream the payload from a tester with this clock'],
  ['--tester-channels <n>', 'tester.channels', 'bits that the tester sends in each clock (default: 1)'],
  [
    '--ring <words>',
    'tester.ring',
    'the size of the RAM buffer that the tester writes to (default: the smallest that works)',
  ],
  [
    '--on-overflow <remedy>',
    'tester.onOverflow',
    `what to do if the ring is too small: ${OVERFLOW_REMEDIES.join(', ')} (default: fail)`,
  ],
  ['--margin <percent>', 'tester.margin', 'the ring must not overflow even on a chip this much slower (default: 0)'],
];

export interface SocFlags {
  soc?: string;
  cpu?: string;
  cpuMhz?: string;
  chains?: string;
  rom?: string;
  ram?: string;
  testerMhz?: string;
  testerChannels?: string;
  ring?: string;
  onOverflow?: string;
  margin?: string;
}

export function addSocFlags(command: Command): Command {
  command.optionsGroup('SoC:').option('--soc <file>', 'a YAML or JSON description, which the flags below override');
  for (const [flag, , help] of FLAGS) command.option(flag, help);
  return command;
}

export async function socFromFlags(flags: SocFlags): Promise<SocOptions> {
  const { checkSocOptions } = await import('../soc/soc-schema.js');
  const given = {
    cpu: flags.cpu,
    cpuMhz: flags.cpuMhz,
    port: { chains: flags.chains },
    rom: { size: flags.rom },
    ram: { size: flags.ram },
    tester: {
      mhz: flags.testerMhz,
      channels: flags.testerChannels,
      ring: flags.ring,
      onOverflow: flags.onOverflow,
      margin: flags.margin?.replace(/%$/, ''),
    },
  };
  const nameOf = (path: readonly PropertyKey[]): string | undefined =>
    FLAGS.find(([, key]) => key === path.join('.'))?.[0].split(' ')[0];
  const options = checkSocOptions(given, { code: 'usage', nameOf });
  if (flags.soc === undefined) return options;
  const { readSoc } = await import('../soc/soc-file.js');
  const { overrideSoc } = await import('../soc/resolve-soc.js');
  return overrideSoc(await readSoc(flags.soc), options);
}
