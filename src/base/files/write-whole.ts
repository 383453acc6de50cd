/** Outputs appear whole or not at all: they are written under a temporary name and renamed at the end. */
import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, rmSync } from 'node:fs';
import { realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError, ScanpackError } from '../errors.js';

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const unfinished = new Set<string>();

let onUnfinished: ((any: boolean) => void) | undefined;

/** Tells `listener` whether there are temporary files, each time that may have changed. */
export function watchUnfinished(listener: (any: boolean) => void): void {
  onUnfinished = listener;
}

/** For a process that is being interrupted. */
export function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { recursive: true, force: true });
}

/** Lends `use` an unused path in `folder`, and removes whatever is left there afterwards. */
export async function withTemporaryPath<T>(folder: string, use: (path: string) => Promise<T>): Promise<T> {
  const path = join(folder, `.scanpack-${randomUUID()}`);
  unfinished.add(path);
  onUnfinished?.(true);
  try {
    return await use(path);
  } finally {
    rmSync(path, { recursive: true, force: true });
    unfinished.delete(path);
    onUnfinished?.(unfinished.size > 0);
  }
}

export async function writeContent(path: string, content: FileContent): Promise<void> {
  const chunks = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  // Opened at once, or the file could appear just after an interrupt has cleaned up.
  await pipeline(chunks, createWriteStream(path, { fd: openSync(path, 'w') }));
}

/** Refuses an output that is one of the inputs, under whatever name. */
export async function checkNotAnInput(output: string, inputs: (string | undefined)[]): Promise<void> {
  const identify = async (path = ''): Promise<string | undefined> => {
    const entry = await stat(path, { bigint: true }).catch(() => undefined);
    return entry?.isFile() ? `${entry.dev} ${entry.ino}` : undefined;
  };
  const written = await identify(output);
  if (written && (await Promise.all(inputs.map(identify))).includes(written)) {
    throw new ScanpackError('usage', 'the output would overwrite an input', { file: output });
  }
}

export async function writeWhole(path: string, content: FileContent): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    // Renaming would replace a device or a pipe, such as /dev/stdout, with a file.
    if (existing && !existing.isFile()) return await writeContent(path, content);
    const target = existing ? await realpath(path) : path;
    await withTemporaryPath(dirname(target), async (temporary) => {
      await writeContent(temporary, content);
      await rename(temporary, target);
    });
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}
