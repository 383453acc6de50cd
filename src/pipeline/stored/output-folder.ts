/**
 * Replaces a build or inserted hardware in a folder, whole or not at all. A file is scanpack's only if the folder's index
 * lists it with its present checksum. No other file is ever removed or overwritten, and neither is an input.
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

export interface FolderKind {
  /** The file that lists the others. */
  index: string;
  /** With their checksums. May fail, or give `undefined`, where there is no index. */
  listedFiles(folder: string): Promise<Record<string, string> | undefined>;
  subfolder?: string;
  replacesInput: string;
}

const BUILD: FolderKind = { index: MANIFEST_NAME, listedFiles, subfolder: 'source', replacesInput: REPLACES_INPUT };

const listedIn = (folder: string, kind: FolderKind): ReturnType<FolderKind['listedFiles']> =>
  unguarded(() => kind.listedFiles(folder)).catch(() => undefined);

/** The index comes first, so that a folder never has one while its other files change. */
async function earlierFiles(folder: string, kind: FolderKind): Promise<string[]> {
  const listed = await listedIn(folder, kind);
  if (!listed) return [];
  const own = [kind.index];
  for (const [name, checksum] of Object.entries(listed)) {
    const path = join(folder, name);
    if (existsSync(path) && lstatSync(path).isFile() && (await checksumOf(path)) === checksum) own.push(name);
  }
  return [...new Set(own)];
}

const subfoldersOf = (names: string[]): string[] => [...new Set(names.map(dirname))].filter((name) => name !== '.');

function removeEmptied(folder: string, removed: string[]): void {
  for (const subfolder of subfoldersOf(removed)) removeIfEmpty(join(folder, subfolder));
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
    const own = await earlierFiles(folder, BUILD);
    for (const name of own) refuseIfInput(join(folder, name), REPLACES_INPUT);
    swap(work, own.map(discard));
    removeEmptied(folder, own);
    return own.length > 0;
  });
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

/** Before the long work. From here on, reading a file of the earlier build is refused. */
export async function prepareOutputFolder(folder: string, kind = BUILD): Promise<void> {
  if (folder === '') throw new ScanpackError('usage', 'the output folder has no name');
  const existing = nearestExisting(resolve(folder, kind.subfolder ?? ''));
  if (!statSync(existing).isDirectory()) {
    throw new ScanpackError('file-error', `cannot write: ${existing} is not a folder`, { file: folder });
  }
  if (claimsOn(folder).length > 0) await locked(folder, async () => {});
  for (const name of Object.keys((await listedIn(folder, kind)) ?? {}))
    declareOutput(join(folder, name), kind.replacesInput);
}

function spareName(folder: string, name: string): string {
  let spare = `${name}.orig`;
  for (let copy = 2; isTaken(join(folder, spare)); copy++) spare = `${name}.orig${copy}`;
  return spare;
}

/** These stay where they are and keep their times. The index, which is the last of `names`, stays only if all do. */
async function unchangedFiles(folder: string, staging: string, earlier: string[], names: string[]): Promise<string[]> {
  const same: string[] = [];
  for (const name of names.filter((each) => earlier.includes(each))) {
    if ((await checksumOf(join(folder, name))) === (await checksumOf(join(staging, name)))) same.push(name);
  }
  return same.length === names.length ? same : same.filter((name) => name !== names.at(-1));
}

/**
 * `finish` sees the new files before they take their place, and gives the text of the index. Gives notes on the files
 * that were moved aside.
 */
export function replaceFolder(
  folder: string,
  kind: FolderKind,
  files: Map<string, FileContent>,
  finish: (staging: string, checksums: Record<string, string>) => Promise<FileContent>,
): Promise<string[]> {
  const stage = async (staging: string): Promise<void> => {
    for (const subfolder of subfoldersOf([...files.keys()])) mkdirSync(join(staging, subfolder));
    const checksums: Record<string, string> = {};
    for (const [name, content] of files) {
      await writeContent(join(staging, name), content);
      checksums[name] = await checksumOf(join(staging, name));
    }
    await writeContent(join(staging, kind.index), await finish(staging, checksums));
  };
  return locked(folder, async (work) => {
    await unguarded(() => stage(work));
    const earlier = await earlierFiles(folder, kind);
    const kept = await unchangedFiles(folder, work, earlier, [...files.keys(), kind.index]);
    const own = earlier.filter((name) => !kept.includes(name));
    const names = [...files.keys(), kind.index].filter((name) => !kept.includes(name));
    const inTheWay = names.filter((name) => !own.includes(name) && isTaken(join(folder, name)));
    for (const name of [...earlier, ...inTheWay]) refuseIfInput(join(folder, name), kind.replacesInput);
    const aside = inTheWay.map((name): Move => [name, spareName(folder, name)]);
    swap(work, [...own.map(discard), ...aside, ...names.map((name): Move => [WORK + name, name])]);
    removeEmptied(folder, own);
    return aside.map(([name, spare]) => `${name} was not as scanpack wrote it, and is kept as ${spare}`);
  });
}

/** `check` sees the new files before they take their place. */
export function replaceBuild(
  folder: string,
  files: Map<string, FileContent>,
  manifest: Omit<Manifest, 'files'>,
  check: (staging: string, manifest: Manifest) => Promise<void>,
): Promise<string[]> {
  return replaceFolder(folder, BUILD, files, async (staging, checksums) => {
    const complete: Manifest = { ...manifest, files: checksums };
    await check(staging, complete);
    return writeManifest(complete);
  });
}
