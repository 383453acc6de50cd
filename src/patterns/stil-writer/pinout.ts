/** The pins and chains that a STIL file must declare. What the design leaves unnamed gets a name here. */
import { ScanpackError } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { Chain, CycleConstants, PatternSet, Signal } from '../pattern-set.js';

export type NamedChain = Chain & { scanIn: string; scanOut: string };

export function stilString(name: string): string {
  if (!/["\r\n]/.test(name)) return `"${name}"`;
  throw new ScanpackError('unsupported', `the name ${quoted(name)} cannot be written in STIL`);
}

export class Pinout {
  readonly directions = new Map<string, Signal['direction']>();
  readonly chains: NamedChain[];
  readonly shift: CycleConstants;
  readonly captures: CycleConstants[];
  private readonly groupNames = new Set<string>();

  constructor({ cubes, design, expected }: PatternSet) {
    for (const { name, direction } of design.signals ?? []) this.directions.set(name, direction);
    const chains = design.chains ?? [{ name: 'chain1', length: cubes.cells }];
    const scanChains: Chain[] = design.wrapper?.length ? chains.slice(0, -1) : chains;
    for (const { signal, role } of design.wrapper ?? []) if (role !== 'cycle') this.declare(signal, 'in');
    for (const { signal } of expected?.outputCells ?? []) this.declare(signal, 'out');
    for (const constants of [
      ...(design.setup ?? []),
      ...(design.captures ?? []),
      ...(design.shift ? [design.shift] : []),
    ]) {
      for (const signal of [...constants.levels.map((level) => level.signal), ...constants.pulses])
        this.declare(signal, 'in');
    }
    const scanPins = new Set<string>();
    const scanPin = (given: string | undefined, stem: string, direction: 'in' | 'out'): string => {
      const name = given === undefined || scanPins.has(given) ? this.unusedName(stem) : given;
      scanPins.add(name);
      return this.declare(name, direction);
    };
    this.chains = scanChains.map((chain, i) => ({
      ...chain,
      scanIn: scanPin(chain.scanIn, `scan_in${i + 1}`, 'in'),
      scanOut: scanPin(chain.scanOut, `scan_out${i + 1}`, 'out'),
    }));
    this.shift = design.shift ?? { levels: [], pulses: [] };
    this.captures = design.captures ?? [];
    if (design.shift || this.chains.length === 0) return;
    // Bare cubes get the protocol of the port: shift, and then one capture clock.
    const [clock, enable] = ['clock', 'scan_enable'].map((stem) => this.declare(this.unusedName(stem), 'in'));
    const withEnable = (level: '0' | '1'): CycleConstants => ({
      levels: [
        { signal: clock, level: '0' },
        { signal: enable, level },
      ],
      pulses: [clock],
    });
    this.shift = withEnable('1');
    this.captures = design.captures ?? [withEnable('0')];
  }

  having(...directions: Signal['direction'][]): string[] {
    return [...this.directions].filter(([, direction]) => directions.includes(direction)).map(([name]) => name);
  }

  /** Signals and groups share one name space. */
  newGroupName(stem: string): string {
    const name = this.unusedName(stem);
    this.groupNames.add(name);
    return name;
  }

  private unusedName(stem: string): string {
    let name = stem;
    while (this.directions.has(name) || this.groupNames.has(name)) name += '_';
    return name;
  }

  private declare(name: string, direction: 'in' | 'out'): string {
    const known = this.directions.get(name);
    this.directions.set(name, known === undefined || known === direction ? direction : 'inout');
    return name;
  }
}
