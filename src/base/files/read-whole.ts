import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { fileError, ScanpackError } from '../errors.js';
import { grouped } from '../numbers.js';
import { declareInput } from './inputs.js';

/** Up to `count` bytes from the start of a file. */
export async function readStart(file: string, count: number): Promise<Buffer> {
  declareInput(file);
  return buffer(createReadStream(file, { end: count - 1, highWaterMark: Math.min(count, 2 ** 20) })).catch((error) => {
    throw fileError(error, 'read', file);
  });
}

/** Reads no further than the limit, so an endless device is refused too. */
export async function readWhole(file: string, mostBytes: number): Promise<Buffer> {
  const bytes = await readStart(file, mostBytes + 1);
  if (bytes.length <= mostBytes) return bytes;
  throw new ScanpackError('limit-exceeded', `the file has more than ${grouped(mostBytes)} bytes`, { file });
}
