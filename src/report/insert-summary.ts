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

function scanLines({ changes, area }: InsertResult): string[] {
  if (!changes || !area) return [];
  const repairs = new Map<string, number>();
  for (const { rule } of changes) if (rule !== 'scan') repairs.set(rule, (repairs.get(rule) ?? 0) + 1);
  const listed = [...repairs].map(([rule, count]) => `${rule} ${grouped(count)}`).join(', ');
  const { before, added, plain } = area;
  const parts = [
    ...(before && added !== undefined
      ? [`${grouped(Math.round(added))} (${((100 * added) / before).toFixed(1)}%) in library cells`]
      : []),
    ...(plain > 0 ? [`${counted(plain, 'part')} as plain Verilog`] : []),
  ];
  return [
    field('repairs', listed || 'none needed'),
    ...(parts.length > 0 ? [field('area added', `${parts.join(' and ')}, without the wrapper and the port`)] : []),
  ];
}

const LAUNCH_NAMES = { capture: 'launch on capture', shift: 'launch on shift', enhanced: 'enhanced scan' };

function launchLines({ launches, pinGain }: InsertResult): string[] {
  const lines = [field('at speed', launches.map((kind) => LAUNCH_NAMES[kind]).join(', ') || 'no launch')];
  if (!pinGain) return lines;
  const [from, to, points] = [pinGain.without, pinGain.with, pinGain.with - pinGain.without].map((share) =>
    share.toFixed(2),
  );
  return [
    ...lines,
    field(
      'pins',
      `gain ${points} points at speed: a short search finds tests for ${to}% of the transition faults, and ${from}% without`,
    ),
  ];
}

export function insertSummary(result: InsertResult): string[] {
  const { module, bus, identity, chains, wrapper } = result;
  return [
    field(
      'module',
      `${module}, on ${bus === 'wishbone' ? 'Wishbone' : bus === 'ahb' ? 'AHB-Lite' : 'APB'}, with identity ${hex32(identity)}`,
    ),
    field('scan', describeChains(chains.map(({ length }) => length))),
    ...scanLines(result),
    field('wrapper', `${describeChains(wrapper.chainLengths)}; ${counted(wrapper.outputs, 'output')} observed`),
    ...(result.twoWay ? [field('direction', 'the chains shift both ways')] : []),
    ...(result.ratios ? [field('joins', `multiplexers give ${counted(result.ratios, 'expansion ratio')}`)] : []),
    ...(result.compactor ? [field('compactor', `${result.compactor}, in front of the port's MISR`)] : []),
    field(
      'clocking',
      `${wrapper.shiftDivider} bus clocks for a shift; ${counted(wrapper.captureCycles, 'capture cycle')}`,
    ),
    ...launchLines(result),
  ];
}
