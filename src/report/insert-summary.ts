/** What `insert` prints. */
import { counted, grouped, hex32 } from '../base/numbers.js';
import type { InsertResult } from '../pipeline/insert/insert.js';
import { field } from './summary.js';

function describeChains(lengths: number[]): string {
  if (lengths.length === 0) return 'none';
  const cells = lengths.reduce((sum, length) => sum + length);
  const longest = lengths.length > 1 ? ` of up to ${grouped(Math.max(...lengths))}` : '';
  return `${counted(cells, 'cell')} in ${counted(lengths.length, 'chain')}${longest}`;
}

export function insertSummary({ module, bus, identity, chains, wrapper }: InsertResult): string[] {
  return [
    field(
      'module',
      `${module}, on ${bus === 'wishbone' ? 'Wishbone' : bus === 'ahb' ? 'AHB-Lite' : 'APB'}, with identity ${hex32(identity)}`,
    ),
    field('scan', describeChains(chains.map(({ length }) => length))),
    field('wrapper', `${describeChains(wrapper.chainLengths)}; ${counted(wrapper.outputs, 'output')} observed`),
    field(
      'clocking',
      `${wrapper.shiftDivider} bus clocks for a shift; ${counted(wrapper.captureCycles, 'capture cycle')}`,
    ),
  ];
}
