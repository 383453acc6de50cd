/** The Golomb code for any group size m. When m is a power of two, it is the paper's. */
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { checkRunLength, writeHighFirst, writeUnary } from '../../coding/runs/run-lengths.js';

export const MAX_GROUP_SIZE = 2 ** 24;

const shortTailBits = (m: number): number => 31 - Math.clz32(m);

/** The remainders below this take a short tail, and the others one bit more. */
const shortTails = (m: number): number => (2 << shortTailBits(m)) - m;

export function golombBits(length: number, m: number): number {
  return Math.floor(length / m) + 1 + shortTailBits(m) + (length % m < shortTails(m) ? 0 : 1);
}

export function writeGolomb(writer: PayloadWriter, length: number, m: number): void {
  checkRunLength(length);
  const rest = length % m;
  writeUnary(writer, Math.floor(length / m));
  if (rest < shortTails(m)) writeHighFirst(writer, rest, shortTailBits(m));
  else writeHighFirst(writer, rest + shortTails(m), shortTailBits(m) + 1);
}

export function readGolomb(payload: PayloadReader, m: number): number {
  let whole = 0;
  while (payload.bits(1)) whole += m;
  let rest = 0;
  for (let bit = 0; bit < shortTailBits(m); bit++) rest = 2 * rest + payload.bits(1);
  return (whole + (rest < shortTails(m) ? rest : 2 * rest + payload.bits(1) - shortTails(m))) >>> 0;
}

/** Every size up to 64, then 32 for each doubling. */
export function groupSizes(): number[] {
  const sizes: number[] = [];
  for (let m = 1; m <= MAX_GROUP_SIZE; m += 1 << Math.max(0, shortTailBits(m) - 5)) sizes.push(m);
  return sizes;
}
