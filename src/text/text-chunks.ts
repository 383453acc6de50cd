/** A file or standard input as chunks of text: unzipped, one byte to an ASCII character, and lines ending in LF. */
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fileError, ScanpackError } from '../base/errors.js';
import { detectEncoding, wideTextDecoder } from '../base/files/decode-text.js';
import { declareInput, STANDARD_INPUT } from '../base/files/inputs.js';
import { checkUnzipped } from './limits.js';

/** A chunk is valid until the next is asked for. */
export type Chunks = AsyncGenerator<Buffer, void>;

const CHUNK_BYTES = 2 ** 20;
const HEAD_BYTES = 512;
const [LF, CR] = [10, 13];

/** Makes the first chunk long enough to recognise the content by, however a pipe has cut it up. */
async function* withLongHead(chunks: AsyncIterable<Buffer>): Chunks {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (!head) {
      yield chunk;
      continue;
    }
    head = Buffer.concat([head, chunk]);
    if (head.length < HEAD_BYTES) continue;
    yield head;
    head = undefined;
  }
  if (head?.length) yield head;
}

async function* prepend(head: Buffer, rest: Chunks): Chunks {
  try {
    yield head;
    yield* rest;
  } finally {
    await rest.return();
  }
}

async function* gunzipped(chunks: Chunks, file: string): Chunks {
  async function* copies(): Chunks {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES / 4 });
  let textBytes = 0;
  // A failure anywhere in the pipeline reaches us through its last stream.
  for await (const chunk of pipeline(copies(), gunzip, () => {})) {
    textBytes += chunk.length;
    checkUnzipped(textBytes, gunzip.bytesWritten, file);
    yield chunk;
  }
}

async function* unzipped(chunks: Chunks, file: string): Chunks {
  const { value: head } = await chunks.next();
  if (!head) return;
  const whole = prepend(head, chunks);
  yield* head[0] === 0x1f && head[1] === 0x8b ? withLongHead(gunzipped(whole, file)) : whole;
}

async function* narrowed(chunks: Chunks): Chunks {
  const { value: head } = await chunks.next();
  if (!head) return;
  const { encoding, markBytes } = detectEncoding(head);
  const body = prepend(head.subarray(markBytes), chunks);
  if (encoding === 'utf-8') return yield* body;
  const decode = wideTextDecoder(encoding);
  for await (const chunk of body) yield Buffer.from(decode(chunk));
}

/** The first line end tells whether the file ends its lines with a bare CR. */
async function* withLineFeeds(chunks: Chunks): Chunks {
  let bareReturns: boolean | undefined;
  for await (const chunk of chunks) {
    if (bareReturns === undefined) {
      if (chunk.includes(LF)) bareReturns = false;
      else if (chunk.subarray(0, -1).includes(CR)) bareReturns = true;
    }
    if (bareReturns) {
      for (let at = chunk.indexOf(CR); at >= 0; at = chunk.indexOf(CR, at)) chunk[at] = LF;
    }
    yield chunk;
  }
}

async function* fileChunks(path: string, onProgress?: (done: number) => void): Chunks {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    for (let read = 0; ; ) {
      const { bytesRead } = await file.read(chunk, 0, chunk.length, null);
      if (bytesRead === 0) return;
      yield chunk.subarray(0, bytesRead);
      read += bytesRead;
      if (read <= size) onProgress?.(read / size);
    }
  } finally {
    await file.close();
  }
}

export function displayName(path: string): string {
  return path === '-' ? '<stdin>' : path;
}

export async function* textChunks(path: string, onProgress?: (done: number) => void): Chunks {
  const file = displayName(path);
  declareInput(path === '-' ? STANDARD_INPUT : path);
  try {
    const stream = path === '-' ? process.stdin : fileChunks(path, onProgress);
    yield* withLineFeeds(narrowed(unzipped(withLongHead(stream), file)));
  } catch (error) {
    if (error instanceof Error && 'code' in error && String(error.code).startsWith('Z_')) {
      throw new ScanpackError('bad-input', `the gzip data is damaged: ${error.message}`, { file });
    }
    throw fileError(error, 'read', file);
  }
}
