/** What `inspect` prints about the chains and the care bits. */
import { counted, grouped, percent } from '../base/numbers.js';
import type { Outline } from '../patterns/outline.js';
import { explanation, field } from './summary.js';

function describeChains(lengths: number[]): string {
  const shortest = lengths.reduce((least, length) => Math.min(least, length));
  const longest = lengths.reduce((most, length) => Math.max(most, length));
  const range = shortest === longest ? '' : `${grouped(shortest)} to `;
  return `${counted(lengths.length, 'scan chain')} of ${range}${counted(longest, 'cell')}`;
}

export function outlineSummary({
  chains,
  wrapperCells,
  captureCycles,
  orderReason,
  density,
  careBitBound,
}: Outline): string[] {
  const lengths = chains.slice(0, wrapperCells > 0 ? -1 : undefined).map((chain) => chain.length);
  const withoutScan = chains.length > 0 ? 'no scan chains' : 'not named in the file';
  const wrapper = `${counted(wrapperCells, 'cell')} for inputs and clocks, over ${counted(captureCycles, 'capture cycle')}`;
  const bound = `compression ${percent(1 - density)} (${careBitBound?.toFixed(2)}×) if each care bit takes one stored bit`;
  return [
    field('chains', lengths.length > 0 ? describeChains(lengths) : withoutScan),
    ...(wrapperCells > 0 ? [field('wrapper', wrapper)] : []),
    field('order', orderReason ? `kept: ${orderReason}` : 'free: a format may reorder the vectors'),
    field('bound', careBitBound ? bound : 'none: every cell is X'),
    ...(careBitBound ? [explanation('A format can compress further only where the vectors resemble each other.')] : []),
  ];
}
