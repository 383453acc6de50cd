/** Characters to the care and value bits of a row. */
import { orField } from '../../base/bits.js';
import type { CubeSet } from '../cube-set.js';

/** The entries of a character table. */
export const [AS_X, AS_0, AS_1, NOT_A_BIT] = [0, 1, 3, 4];

export function characterTable(zeros: string, ones: string, unknowns: string): Uint8Array {
  const table = new Uint8Array(256).fill(NOT_A_BIT);
  for (const byte of Buffer.from(zeros)) table[byte] = AS_0;
  for (const byte of Buffer.from(ones)) table[byte] = AS_1;
  for (const byte of Buffer.from(unknowns)) table[byte] = AS_X;
  return table;
}

/** Writes `characters` to the row from `cell` on. Gives the index of the first that is no bit, or -1. */
export function writeBits(row: CubeSet, cell: number, characters: Uint8Array, table: Uint8Array): number {
  let seen = 0;
  for (let done = 0; done < characters.length; done += 32) {
    const width = Math.min(32, characters.length - done);
    let care = 0;
    let value = 0;
    for (let i = 0; i < width; i++) {
      const bits = table[characters[done + i]];
      seen |= bits;
      care |= (bits & 1) << i;
      value |= (bits >>> 1) << i;
    }
    orField(row.care, cell + done, width, care);
    orField(row.value, cell + done, width, value);
  }
  return seen & NOT_A_BIT ? characters.findIndex((byte) => table[byte] === NOT_A_BIT) : -1;
}
