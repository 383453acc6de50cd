/**
 * Enhanced scan. A launch cell is a scan flip-flop that keeps its bit in a capture. While the launch select is high, its
 * enhanced flip-flop takes that bit through the scan pin. The two may lie anywhere in the chains.
 */
import { ScanpackError } from '../../base/errors.js';
import { suggestNames } from '../../base/similar-names.js';
import { NameIndex } from '../../simulation/name-index.js';
import type { Part, StoredBit } from '../editing/part.js';
import type { TestClocking } from '../rules/clocks.js';
import type { Repair } from '../rules/repair.js';
import { storedName } from './excluded-cells.js';
import type { ScanCells, Unstitched } from './scan-cells.js';

/** The flip-flops of these names, as the chains name them. */
export function findEnhanced(parts: Part[], names: readonly string[]): Set<string> {
  if (names.length === 0) return new Set();
  const all = parts.flatMap((part) => (part.kind.bits ?? []).map((bit) => storedName(part, bit)));
  const index = new NameIndex(all.map((name) => [name, name]));
  return new Set(
    names.map((name) => {
      const found = index.findPath(name);
      if (found !== undefined) return found;
      throw new ScanpackError('usage', `cannot enhance ${name}, which is not a flip-flop${suggestNames(name, all)}`);
    }),
  );
}

/** Gives the flip-flop and its launch cell. */
export function enhance(
  { gates, signals, changes }: Repair,
  scanCells: ScanCells,
  part: Part,
  bit: StoredBit,
  clocking: TestClocking,
): Unstitched[] {
  const { scope } = part;
  const state = scope.addWire('launch');
  const holder = scanCells.ofTestPoint({ scope, state, data: state, observes: [] });
  const enhanced = scanCells.ofDesign(part, bit, clocking, true);
  changes.push({ rule: 'launch', subject: holder.cell.name, text: `holds what ${enhanced.cell.name} launches` });
  const stitch: Unstitched['stitch'] = (scanIn) => {
    const chosen = gates.choose(scope, signals.launch(scope), scanIn, state, scope.addWire('launched'));
    const [before, after] = [scanCells.stagesBetween(scope, scanIn, chosen), enhanced.stitch(chosen)];
    return before && after && [...before, ...after];
  };
  return [{ ...enhanced, stitch }, holder];
}
