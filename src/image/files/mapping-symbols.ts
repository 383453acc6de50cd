/** Mapping symbols, such as `$t` and `$d`, tell a disassembler code from data. They name nothing. */
import type { ImageSymbol } from '../../chip/memory.js';
import type { Image } from '../image.js';

export const isMappingSymbol = ({ name }: ImageSymbol): boolean => name.startsWith('$');

export function namedSymbols({ symbols }: Image): ImageSymbol[] {
  return symbols.filter((symbol) => !isMappingSymbol(symbol));
}
