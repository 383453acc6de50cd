/** What the encoder and the decoder agree on. A token is a kind and a length. */
import type { Source } from '../../coding/slices/copy-history.js';

/** The token's bits follow it. */
export const LITERAL = 1;
/** A copy from the remembered source. The next kind is the same, inverted. */
export const REPEAT = 2;
/** Kinds from here on name a source, starting at distance 1. */
export const FIRST_NAMED = 4;
/** A source at distance 1 makes a run, and is not remembered. */
export const FIRST_REMEMBERED = 6;

/** A shorter copy ends with an inverted bit. One of this length does not, so that any repetition can go on. */
export const LONGEST = 1 << 15;

/** The kinds have one code, and the lengths of literals, runs and other copies have one each. */
export const LENGTH_CODES = 3;

export function lengthCodeOf(kind: number): number {
  if (kind === LITERAL) return 0;
  return kind >= FIRST_NAMED && kind < FIRST_REMEMBERED ? 1 : 2;
}

export const kindOf = (source: Source): number => source + 2;

export function sourceOf(kind: number, remembered: Source): Source {
  return kind < FIRST_NAMED ? remembered ^ (kind & 1) : kind - 2;
}

export function rememberedAfter(kind: number, remembered: Source): Source {
  return kind < FIRST_REMEMBERED ? remembered : kind - 2;
}
