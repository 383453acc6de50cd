/** Liberty's `ff` and `latch` groups, and their banks. */
import type { CellFlipFlop, CellLatch, CellStorage } from '../cell.js';
import { constant, type Logic, substitute } from '../logic.js';
import { type Bundle, bankWidth, peersAt } from './bundles.js';
import { choiceOf, type Group, groupsOf, logicOf } from './groups.js';

/** One bit of a group. In a bank, each bundle's name means that bit's member. */
interface Bit {
  storage: CellStorage;
  logic(attribute: string): Logic | undefined;
}

function bitsOf(cell: Group, bundles: Bundle[], group: Group): Bit[] {
  const isBank = group.kind.endsWith('_bank');
  if (group.names.length === 0) throw group.source.error(group.offset, `this ${group.kind} group needs a name`);
  if (!isBank && group.names.length > 2) {
    throw group.source.error(group.offset, `this ${group.kind} group has more than two names`, 'unsupported');
  }
  const width = isBank ? bankWidth(group) : 1;
  return Array.from({ length: width }, (_, place) => {
    const peers = isBank ? peersAt(cell, bundles, width, place) : new Map<string, string>();
    const logic = (attribute: string): Logic | undefined => {
      const written = logicOf(group, attribute);
      return written && substitute(written, (name) => peers.get(name) ?? name);
    };
    const [state, inverse] = group.names.map((name) => peers.get(name) ?? name);
    const [own, other] = [1, 2].map((variable) => choiceOf(group, `clear_preset_var${variable}`, [...'LHNTX']));
    return {
      storage: { state, inverse, clear: logic('clear'), preset: logic('preset'), whenBoth: [own, other] },
      logic,
    };
  });
}

export function compileFlipFlops(cell: Group, bundles: Bundle[]): CellFlipFlop[] {
  return groupsOf(cell, 'ff', 'ff_bank').flatMap((group) =>
    bitsOf(cell, bundles, group).flatMap(({ storage, logic }) => {
      const [next, clock] = [logic('next_state'), logic('clocked_on')];
      if (!next || !clock)
        throw group.source.error(group.offset, `this ${group.kind} group needs next_state and clocked_on`);
      // A master and a slave on clocks of their own stay unknown.
      return group.attributes.has('clocked_on_also') ? [] : { ...storage, next, clock };
    }),
  );
}

/** A latch with neither an enable nor data is set and cleared only. */
export function compileLatches(cell: Group, bundles: Bundle[]): CellLatch[] {
  return groupsOf(cell, 'latch', 'latch_bank').flatMap((group) =>
    bitsOf(cell, bundles, group).flatMap(({ storage, logic }) => {
      const [enable, data] = [logic('enable'), logic('data_in')];
      if (group.attributes.has('enable_also') || !enable !== !data) return [];
      return { ...storage, enable: enable ?? constant(false), data: data ?? constant(false) };
    }),
  );
}
