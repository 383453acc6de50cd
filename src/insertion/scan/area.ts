/** The area that insertion adds, from the Liberty file's figures. */
import type { Design } from '../../netlist/design.js';
import type { GateBuilder } from '../editing/gate-builder.js';
import type { Part } from '../editing/part.js';
import type { AddedArea } from './scan-types.js';

const rounded = (area: number): number => Number(area.toFixed(4));

/** Fill, tap and decap cells have no pins but supplies. They only take up what room is left, so they do not count. */
export function measureArea({ library }: Design, parts: Part[], { cellCounts, plainCount }: GateBuilder): AddedArea {
  const counts = [...cellCounts].filter(([, count]) => count !== 0).sort(([one], [other]) => (one < other ? -1 : 1));
  const tally = { cells: Object.fromEntries(counts), plain: plainCount };
  const before = parts.reduce((sum, { kind: { cell } }) => sum + (cell?.pins.length ? (cell.area ?? 0) : 0), 0);
  const added = counts.reduce((sum, [type, count]) => sum + count * (library.get(type)?.().area ?? Number.NaN), 0);
  return before > 0 && !Number.isNaN(added) ? { before: rounded(before), added: rounded(added), ...tally } : tally;
}
