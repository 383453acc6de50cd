/** Outputs appear whole or not at all: they are written under a temporary name and renamed at the end. */
import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, rmSync } from 'node:fs';
import { access, constants, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { fileError, ScanpackError } from '../errors.js';
import { declareInput, declareOutput, guardingInputs, refuseIfInput } from './inputs.js';

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Each temporary path, with what else to do if an interrupt discards it. */
const unfinished = new Map<string, (() => void) | undefined>();

let onUnfinished: ((any: boolean) => void) | undefined;

/** Tells `listener` whether there are temporary files, each time that may have changed. */
export function watchUnfinished(listener: (any: boolean) => void): void {
  onUnfinished = listener;
}

/** For a process that is being interrupted. */
export function discardUnfinished(): void {
  for (const [path, onDiscard] of unfinished) {
    rmSync(path, { recursive: true, force: true });
    onDiscard?.();
  }
}

/** Lends `use` an unused path in `folder`, and removes whatever is left there afterwards. */
export function withTemporaryPath<T>(folder: string, use: (path: string) => Promise<T>): Promise<T> {
  return withTemporary(join(folder, `.scanpack-${randomUUID()}`), use);
}

/** Removes whatever is at `path` when `use` ends, or when the process is interrupted. */
export async function withTemporary<T>(
  path: string,
  use: (path: string) => Promise<T>,
  onDiscard?: () => void,
): Promise<T> {
  unfinished.set(path, onDiscard);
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

/** Refuses an output that is one of `inputs`, under whatever name, or that the running operation goes on to read. */
export async function checkNotAnInput(output: string, inputs: (string | undefined)[]): Promise<void> {
  guardingInputs(() => {
    for (const input of inputs) if (input !== undefined) declareInput(input);
    declareOutput(output);
  });
}

/** For outputs that follow long work: refuses now what `writeWhole` would refuse then. */
export async function checkWritable(...paths: (string | undefined)[]): Promise<void> {
  const named = paths.filter((path) => path !== undefined);
  for (const [index, path] of named.entries()) {
    declareOutput(path);
    const existing = await stat(path).catch(() => undefined);
    if (existing?.isDirectory())
      throw new ScanpackError('file-error', 'cannot write: this is a folder', { file: path });
    if (existing && !existing.isFile()) continue;
    if (named.slice(0, index).some((other) => resolve(other) === resolve(path))) {
      throw new ScanpackError('usage', 'two outputs have this name', { file: path });
    }
    await access(dirname(path), constants.W_OK).catch((error) => Promise.reject(fileError(error, 'write', path)));
  }
}

export async function* gzipped(chunks: Iterable<string | Uint8Array>, level?: number): AsyncGenerator<Uint8Array> {
  const gzip = createGzip({ level, chunkSize: 2 ** 18 });
  // An error destroys `gzip`, and so comes out of the iteration.
  pipeline(Readable.from(chunks), gzip).catch(() => {});
  yield* gzip;
}

export async function writeWhole(path: string, content: FileContent): Promise<void> {
  refuseIfInput(path);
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
