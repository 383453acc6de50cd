/** Words in files are little-endian, whatever the host is. */
import { endianness } from 'node:os';

const HOST_IS_LITTLE = endianness() === 'LE';

/** May share memory with `words`. */
export function wordsToBytes(words: Uint32Array): Uint8Array {
  const view = Buffer.from(words.buffer, words.byteOffset, words.byteLength);
  return HOST_IS_LITTLE ? view : Buffer.from(view).swap32();
}

/** Takes a multiple of 4 bytes. */
export function bytesToWords(bytes: Uint8Array): Uint32Array {
  const words = new Uint32Array(bytes.length / 4);
  const view = Buffer.from(words.buffer);
  view.set(bytes);
  if (!HOST_IS_LITTLE) view.swap32();
  return words;
}
