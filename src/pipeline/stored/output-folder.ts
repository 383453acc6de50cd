/**
 * Replaces the build in a folder, whole or not at all. A file is scanpack's only if the folder's manifest lists it with
 * its present checksum. No other file is ever removed or overwritten.
 */
import { createHash } from 'node:crypto';
import {
  createReadStream,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError, ScanpackError } from '../../base/errors.js';
import { type FileContent, withTemporaryPath, writeContent } from '../../base/files/write-whole.js';
import { MANIFEST_NAME, type Manifest, readManifest, writeManifest } from './manifest.js';

export async function checksumOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash).catch((error) => {
    throw fileError(error, 'read', path);
  });
  return hash.digest('hex');
}

const entryAt = (path: string): ReturnType<typeof lstatSync> => lstatSync(path, { throwIfNoEntry: false });

async function earlierBuild(folder: string): Promise<string[]> {
  const manifest = await readManifest(folder).catch(() => undefined);
  if (!manifest) return [];
  const own = [MANIFEST_NAME];
  for (const [name, checksum] of Object.entries(manifest.files)) {
    const path = join(folder, name);
    if (existsSync(path) && entryAt(path)?.isFile() && (await checksumOf(path)) === checksum) own.push(name);
  }
  return own;
}

/** So that a failed check leaves no older image to be taken for its result. Says whether there was one. */
export async function removeEarlierBuild(folder: string): Promise<boolean> {
  const own = await earlierBuild(folder);
  try {
    for (const name of own) rmSync(join(folder, name));
    const source = join(folder, 'source');
    if (own.length > 0 && entryAt(source)?.isDirectory() && readdirSync(source).length === 0) rmdirSync(source);
  } catch (error) {
    throw fileError(error, 'write', folder);
  }
  return own.length > 0;
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

export function checkOutputFolder(folder: string): void {
  if (folder === '') throw new ScanpackError('usage', 'the output folder has no name');
  const existing = nearestExisting(resolve(folder, 'source'));
  if (!statSync(existing).isDirectory()) {
    throw new ScanpackError('file-error', `cannot write: ${existing} is not a folder`, { file: folder });
  }
}

function moveAside(folder: string, name: string): string {
  let spare = `${name}.orig`;
  for (let copy = 2; entryAt(join(folder, spare)); copy++) spare = `${name}.orig${copy}`;
  renameSync(join(folder, name), join(folder, spare));
  return `${name} was not as scanpack wrote it, and is kept as ${spare}`;
}

/** `check` sees the new files before they take their place. Gives notes on the files that were moved aside. */
export async function replaceBuild(
  folder: string,
  files: Map<string, FileContent>,
  manifest: Omit<Manifest, 'files'>,
  check: (staging: string, manifest: Manifest) => Promise<void>,
): Promise<string[]> {
  const stageAndSwap = async (staging: string): Promise<string[]> => {
    // One at a time: a recursive mkdir never returns on a file system that answers ENOENT.
    for (const made of [staging, join(staging, 'source')]) mkdirSync(made);
    const complete: Manifest = { ...manifest, files: {} };
    for (const [name, content] of files) {
      await writeContent(join(staging, name), content);
      complete.files[name] = await checksumOf(join(staging, name));
    }
    await writeContent(join(staging, MANIFEST_NAME), writeManifest(complete));
    await check(staging, complete);
    const own = await earlierBuild(folder);

    // Synchronous from here on, so that an interrupt comes before the swap or after it.
    const names = [...files.keys(), MANIFEST_NAME];
    mkdirSync(join(folder, 'source'), { recursive: true });
    for (const name of own) rmSync(join(folder, name));
    const notes = names.filter((name) => entryAt(join(folder, name))).map((name) => moveAside(folder, name));
    for (const name of names) renameSync(join(staging, name), join(folder, name));
    return notes;
  };
  return withTemporaryPath(nearestExisting(resolve(folder)), stageAndSwap).catch((error) => {
    throw fileError(error, 'write', folder);
  });
}
