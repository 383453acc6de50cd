/** The Equivalent statement of IEEE 1450.1: signals that take the first one's character, or with `\m` its mapping. */
import { ScanpackError } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { CharacterMap } from './character-maps.js';
import type { Scope } from './definitions.js';
import type { Statement } from './statements.js';

export interface Tie {
  leader: number;
  follower: number;
  map?: CharacterMap;
}

export function tiesOf({ members, location }: Extract<Statement, { kind: 'equivalent' }>, scope: Scope): Tie[] {
  const { signals, characterMaps } = scope.definitions.signals;
  const refuse = (cause: string): ScanpackError => new ScanpackError('unsupported', cause, location);
  const [first, ...others] = members.map(({ reference }) => scope.target(reference, location));
  if (first?.signals.length !== 1 || members[0].mapped) {
    throw refuse('Equivalent is supported only with one signal in front, without \\m, for the others to follow');
  }
  const [leader] = first.signals;
  return others.flatMap((target, index) => {
    scope.definitions.budget.spend(8 * target.signals.length, location);
    return target.signals.map((follower) => {
      if (!members[index + 1].mapped) return { leader, follower };
      const map = target.characterMap ?? characterMaps.get(follower) ?? characterMaps.get(leader);
      if (!map) throw refuse(`Equivalent has \\m for ${quoted(signals[follower].name)}, which has no WFCMap`);
      return { leader, follower, map };
    });
  });
}
