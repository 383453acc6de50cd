/** Suggestions for a name that was not found. */
import { nearestName } from './spelling.js';

/** A further line for an error message, or '' when no name comes near. A bare name finds its path and its bits. */
export function suggestNames(wanted: string, names: Iterable<string>): string {
  const all = [...names];
  const fuller = all.filter((name) => name.endsWith(`.${wanted}`) || name.startsWith(`${wanted}[`));
  const likeInLength = all.filter((name) => Math.abs(name.length - wanted.length) <= 3);
  const near = fuller.length > 0 ? listNames(fuller, 3) : nearestName(wanted, likeInLength);
  return near === undefined ? '' : `\n  did you mean ${near}?`;
}

/** The first few of `names`. */
export function listNames(names: readonly string[], shown = 5): string {
  return names.slice(0, shown).join(', ') + (names.length > shown ? ', ...' : '');
}
