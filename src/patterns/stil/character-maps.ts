/** WFCMap (IEEE 1450.1): `0 -> 1` is what `\m` makes of a character, and `0X -> 0` what `\j` makes of two. */
import { quoted } from '../../text/quoting.js';
import type { Block } from './blocks.js';
import type { Notes } from './notes.js';

/** By one character, or by the `pairOf` two. */
export type CharacterMap = ReadonlyMap<number, number>;

/** The order in which two characters are joined does not matter. */
export const pairOf = (a: number, b: number): number => (Math.min(a, b) << 8) | Math.max(a, b);

export function readCharacterMap({ children }: Block, notes: Notes): CharacterMap {
  const map = new Map<number, number>();
  for (const { words, location } of children) {
    const [, from, to] = /^(\w\w?)->(\w)$/.exec(words.join('')) ?? [];
    if (from) map.set(pairOf(from.charCodeAt(0), from.charCodeAt(1) || 0), to.charCodeAt(0));
    else notes.add(`left out: ${quoted(words.join(''))} in a WFCMap, which does not give one character`, location);
  }
  return map;
}
