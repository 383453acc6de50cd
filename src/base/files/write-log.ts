/** A file that is written while the emulator runs. Its observers cannot wait, so the writes are synchronous. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { realpath, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileError } from '../errors.js';
import { refuseIfInput } from './inputs.js';
import { withTemporaryPath } from './write-whole.js';

export type WriteText = (text: string) => void;

const BUFFERED_CHARACTERS = 1 << 16;

async function writeInto<T>(path: string, shownPath: string, use: (write: WriteText) => Promise<T>): Promise<T> {
  const descriptor = openSync(path, 'w');
  let buffered = '';
  const flush = (): void => {
    try {
      writeFileSync(descriptor, buffered);
    } catch (error) {
      throw fileError(error, 'write', shownPath);
    }
    buffered = '';
  };
  try {
    const result = await use((text) => {
      buffered += text;
      if (buffered.length >= BUFFERED_CHARACTERS) flush();
    });
    flush();
    return result;
  } finally {
    closeSync(descriptor);
  }
}

/** The file appears when `use` has returned. If `use` throws, there is none. */
export async function writeLog<T>(path: string, use: (write: WriteText) => Promise<T>): Promise<T> {
  refuseIfInput(path);
  try {
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) return await writeInto(path, path, use);
    const target = existing ? await realpath(path) : path;
    return await withTemporaryPath(dirname(target), async (temporary) => {
      const result = await writeInto(temporary, path, use);
      await rename(temporary, target);
      return result;
    });
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}
