/** Encodes chunks on all cores. */
import type { Tinypool } from 'tinypool';
import { startPool } from '../../base/workers.js';
import { type Chunk, encodeChunk } from './chunk.js';

/** Gives each chunk's segments, in order. It takes a chunk only when a worker will soon be free, to bound memory. */
export async function* encodeChunks(chunks: Iterable<Chunk>, workers: number): AsyncGenerator<Uint32Array> {
  let pool: Tinypool | undefined;
  const running: Promise<Uint32Array>[] = [];
  try {
    for (const chunk of chunks) {
      if (workers === 1 || (chunk.last && !pool)) {
        yield encodeChunk(chunk);
        continue;
      }
      pool ??= await startPool('coding/linear-stream/chunk.js', encodeChunk.name, workers);
      const result = pool.run(chunk, { transferList: [chunk.care.buffer, chunk.value.buffer] as ArrayBuffer[] });
      // A failure is reported when its turn comes, and not at all if an earlier one ends the work.
      result.catch(() => {});
      running.push(result);
      if (running.length > 2 * workers) yield* running.splice(0, 1);
    }
    yield* running;
  } finally {
    await pool?.destroy();
  }
}
