/** The frequency-directed run-length code (Chandra and Chakrabarty, 2001). `scanpack_fdr.h` specifies it. */
import type { PayloadReader } from '../payload/payload-reader.js';
import type { PayloadWriter } from '../payload/payload-writer.js';
import { checkRunLength, writeHighFirst, writeUnary } from './run-lengths.js';

function groupOf(length: number): number {
  return 31 - Math.clz32(length + 2);
}

export function fdrBits(length: number): number {
  return 2 * groupOf(length);
}

export function writeFdr(writer: PayloadWriter, length: number): void {
  checkRunLength(length);
  const group = groupOf(length);
  writeUnary(writer, group - 1);
  writeHighFirst(writer, length + 2, group);
}

export function readFdr(payload: PayloadReader): number {
  let group = 1;
  while (payload.bits(1)) group++;
  let length = 1;
  for (; group > 0; group--) length = (length << 1) + payload.bits(1);
  return (length - 2) >>> 0;
}
