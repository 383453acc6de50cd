/**
 * Rows of a decoding table. A pattern gives the bits from the most significant down: 0 and 1 must match, a letter
 * names a field, and spaces are for reading. Scattered bits of one letter are joined in the order written.
 */
import type { Operation } from './instruction.js';

export type InstructionFields = Record<string, number>;

interface Place {
  address: number;
  inItBlock: boolean;
  /** The core has ARMv7-M, or the M and C extensions of RISC-V. */
  extended: boolean;
}

export interface InstructionEncoding {
  pattern: string;
  /** The pattern without spaces. */
  bits: string;
  mask: number;
  match: number;
  /** `undefined` passes the word on to later rows. */
  decode(fields: InstructionFields, place: Place): Operation | undefined;
}

export function row(pattern: string, decode: InstructionEncoding['decode']): InstructionEncoding {
  const bits = pattern.replaceAll(' ', '');
  const mask = Number.parseInt(bits.replace(/[01]/g, '1').replace(/[a-z]/g, '0'), 2) | 0;
  const match = Number.parseInt(bits.replace(/[a-z]/g, '0'), 2) | 0;
  return { pattern, bits, mask, match, decode };
}

/** The first row that takes the word. */
export function lookUp(
  table: readonly InstructionEncoding[],
  word: number,
  place: Place,
): (Operation & { pattern: string }) | undefined {
  for (const { pattern, bits, mask, match, decode } of table) {
    if ((word & mask) !== match) continue;
    const operation = decode(fieldsOf(bits, word), place);
    if (operation) return { ...operation, pattern };
  }
  return undefined;
}

function fieldsOf(bits: string, word: number): InstructionFields {
  const fields: InstructionFields = {};
  for (let index = 0; index < bits.length; index++) {
    const letter = bits[index];
    if (letter > '1') fields[letter] = ((fields[letter] ?? 0) << 1) | ((word >>> (bits.length - 1 - index)) & 1);
  }
  return fields;
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}
