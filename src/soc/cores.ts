/** The cores under test: each has its patterns, and a port with the chains that hold them. */

import { ScanpackError } from '../base/errors.js';
import { counted, grouped } from '../base/numbers.js';
import type { PortSettings } from '../chip/scan-port.js';
import { coreChainLengths, evenLengths, statedChainLengths } from '../patterns/balance-wrapper.js';
import { countCareBits } from '../patterns/cube-set.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { MAX_CHAINS, type PortOptions } from './soc.js';

export interface Core {
  /** Only the cores that a SoC file lists have names. */
  name?: string;
  patterns: PatternSet;
  port: PortSettings;
}

/** Every chain shifts as long as the longest, so very unequal chains multiply the bits in a vector. */
const MAX_PORT_BITS = 2 ** 26;

function chainLengths(chains: PortOptions['chains'], { cubes, design }: PatternSet): number[] {
  const { cells } = cubes;
  const stated = statedChainLengths(design);
  if (chains === undefined) return stated ?? [cells];
  if (typeof chains !== 'number') {
    const total = chains.reduce((sum, length) => sum + length);
    if (total === cells) return chains;
    throw new ScanpackError('usage', `the chains hold ${counted(total, 'cell')}, but a vector has ${grouped(cells)}`);
  }
  // Cutting the cells elsewhere would load chains that the circuit does not have.
  if (stated && [stated.length, design.chains?.length, coreChainLengths(design).length].includes(chains)) return stated;
  if (chains > cells)
    throw new ScanpackError('usage', `${counted(cells, 'cell')} cannot fill ${grouped(chains)} chains`);
  return evenLengths(cells, chains);
}

export function portFor({ chains, ...settings }: PortOptions, patterns: PatternSet): PortSettings {
  const lengths = chainLengths(chains, patterns);
  if (lengths.length > MAX_CHAINS) {
    const cause = `the patterns have ${grouped(lengths.length)} chains, and a port drives at most ${grouped(MAX_CHAINS)}`;
    throw new ScanpackError('limit-exceeded', cause);
  }
  if (lengths.length * Math.max(...lengths) > MAX_PORT_BITS) {
    const cause = `the number of chains times the longest chain is more than ${grouped(MAX_PORT_BITS)}`;
    throw new ScanpackError('limit-exceeded', cause);
  }
  return { ...settings, chainLengths: lengths };
}

export function careBitNotes(careBits: number): string[] {
  return careBits > 0
    ? []
    : ['the patterns have no care bit, so any vectors match them: check that this is the right file'];
}

export function coreFor(port: PortOptions, read: PatternSet, name?: string): Core {
  const given = { ...read, notes: [...new Set([...read.notes, ...careBitNotes(countCareBits(read.cubes))])] };
  const settings = portFor(port, given);
  const stated = statedChainLengths(given.design);
  if (!stated || stated.join() === settings.chainLengths.join()) return { name, patterns: given, port: settings };
  const note =
    `the pattern file has ${counted(stated.length, 'chain')}; its cells are divided into ` +
    `${grouped(settings.chainLengths.length)} chains as you asked, so the circuit must be stitched that way`;
  return { name, patterns: { ...given, notes: [...given.notes, note] }, port: settings };
}

export function notesOn({ name }: Pick<Core, 'name'>, notes: string[]): string[] {
  return notes.map((note) => (name ? `${name}: ${note}` : note));
}
