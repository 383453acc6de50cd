/** Holds a build folder's files against the SHA-256 sums in its manifest. */
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from '../../base/errors.js';
import { unguarded } from '../../base/files/inputs.js';
import { type Manifest, readManifest } from './manifest.js';

export interface ChangedFile {
  name: string;
  isMissing: boolean;
}

export async function checksumOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash).catch((error) => {
    throw fileError(error, 'read', path);
  });
  return hash.digest('hex');
}

/** `undefined` where there is no manifest that can be read. */
export async function listedFiles(folder: string): Promise<Manifest['files'] | undefined> {
  return (await unguarded(() => readManifest(folder)).catch(() => undefined))?.files;
}

export async function changedFiles(folder: string, files: Manifest['files']): Promise<ChangedFile[]> {
  const changed: ChangedFile[] = [];
  for (const [name, checksum] of Object.entries(files)) {
    const path = join(folder, name);
    const isMissing = !existsSync(path);
    if (isMissing || !statSync(path).isFile() || (await checksumOf(path)) !== checksum)
      changed.push({ name, isMissing });
  }
  return changed;
}
