/**
 * Replaces the build in a folder, whole or not at all. A file is scanpack's only if the folder's manifest lists it with
 * its present checksum. No other file is ever removed or overwritten, and neither is an input.
 */
import { existsSync, lstatSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileError, ScanpackError } from '../../base/errors.js';
import { claimsOn, removeIfEmpty, withFolderLock } from '../../base/files/folder-lock.js';
import { declareOutput, refuseIfInput, unguarded } from '../../base/files/inputs.js';
import { isTaken, type Move, swap, undoSwap, WORK } from '../../base/files/swap.js';
import { type FileContent, writeContent } from '../../base/files/write-whole.js';
import { checksumOf, listedFiles } from './checksums.js';
import { MANIFEST_NAME, type Manifest, writeManifest } from './manifest.js';

const REPLACES_INPUT =
  'the build would replace this file, which is one of its inputs\n  copy it elsewhere, or build into another folder';

/** The manifest comes first, so that a folder never has one while its other files change. */
async function earlierBuild(folder: string): Promise<string[]> {
  const listed = await listedFiles(folder);
  if (!listed) return [];
  const own = [MANIFEST_NAME];
  for (const [name, checksum] of Object.entries(listed)) {
    const path = join(folder, name);
    if (existsSync(path) && lstatSync(path).isFile() && (await checksumOf(path)) === checksum) own.push(name);
  }
  return [...new Set(own)];
}

const discard = (name: string, index: number): Move => [name, `${WORK}old-${index}`];

/** Holds the folder's lock, and first puts back what a killed build had moved. */
function locked<T>(folder: string, use: (work: string) => Promise<T>): Promise<T> {
  return withFolderLock(folder, (work, abandoned) => {
    for (const left of abandoned) {
      undoSwap(left);
      rmSync(left, { recursive: true, force: true });
    }
    return use(work);
  }).catch((error) => {
    throw fileError(error, 'write', folder);
  });
}

/** So that a failed check leaves no older image to be taken for its result. Says whether there was one. */
export async function removeEarlierBuild(folder: string): Promise<boolean> {
  if (!existsSync(join(folder, MANIFEST_NAME)) && claimsOn(folder).length === 0) return false;
  return locked(folder, async (work) => {
    const own = await earlierBuild(folder);
    for (const name of own) refuseIfInput(join(folder, name), REPLACES_INPUT);
    swap(work, own.map(discard));
    if (own.length > 0) removeIfEmpty(join(folder, 'source'));
    return own.length > 0;
  });
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

/** Before the long work. From here on, reading a file of the earlier build is refused. */
export async function prepareOutputFolder(folder: string): Promise<void> {
  if (folder === '') throw new ScanpackError('usage', 'the output folder has no name');
  const existing = nearestExisting(resolve(folder, 'source'));
  if (!statSync(existing).isDirectory()) {
    throw new ScanpackError('file-error', `cannot write: ${existing} is not a folder`, { file: folder });
  }
  if (claimsOn(folder).length > 0) await locked(folder, async () => {});
  for (const name of Object.keys((await listedFiles(folder)) ?? {})) declareOutput(join(folder, name), REPLACES_INPUT);
}

function spareName(folder: string, name: string): string {
  let spare = `${name}.orig`;
  for (let copy = 2; isTaken(join(folder, spare)); copy++) spare = `${name}.orig${copy}`;
  return spare;
}

/** `check` sees the new files before they take their place. Gives notes on the files that were moved aside. */
export function replaceBuild(
  folder: string,
  files: Map<string, FileContent>,
  manifest: Omit<Manifest, 'files'>,
  check: (staging: string, manifest: Manifest) => Promise<void>,
): Promise<string[]> {
  const stage = async (staging: string): Promise<void> => {
    mkdirSync(join(staging, 'source'));
    const complete: Manifest = { ...manifest, files: {} };
    for (const [name, content] of files) {
      await writeContent(join(staging, name), content);
      complete.files[name] = await checksumOf(join(staging, name));
    }
    await writeContent(join(staging, MANIFEST_NAME), writeManifest(complete));
    await check(staging, complete);
  };
  return locked(folder, async (work) => {
    await unguarded(() => stage(work));
    const own = await earlierBuild(folder);
    const names = [...files.keys(), MANIFEST_NAME];
    const inTheWay = names.filter((name) => !own.includes(name) && isTaken(join(folder, name)));
    for (const name of [...own, ...inTheWay]) refuseIfInput(join(folder, name), REPLACES_INPUT);
    const aside = inTheWay.map((name): Move => [name, spareName(folder, name)]);
    swap(work, [...own.map(discard), ...aside, ...names.map((name): Move => [WORK + name, name])]);
    return aside.map(([name, spare]) => `${name} was not as scanpack wrote it, and is kept as ${spare}`);
  });
}
