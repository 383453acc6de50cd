/** Finds included files, and keeps them inside the including file's folder and the folders that the user names. */
import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit } from '../limits.js';

export interface IncludedFile {
  /** As messages should show it. */
  path: string;
  realPath: string;
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

/** `ancestry` holds the real paths of the including files. Standard input has no folder, and '' in its place. */
export function findInclude(
  name: string,
  location: SourceLocation,
  ancestry: string[],
  extraFolders: string[],
): IncludedFile {
  checkLimit('includeDepth', ancestry.length, () => location);
  const folders = ancestry.at(-1) ? [dirname(location.file), ...extraFolders] : extraFolders;
  const realFolders = folders.flatMap((folder) => realPathOf(folder) ?? []);
  const allowed = [...folders.map((folder) => resolve(folder)), ...realFolders];
  // Paths are judged as text first, so that the answer does not tell whether a file outside exists.
  const candidates = folders
    .map((folder) => (isAbsolute(name) ? name : join(folder, name)))
    .filter((path) => allowed.some((folder) => isInside(folder, resolve(path))))
    .flatMap((path) => [path, `${path}.gz`]);
  const outside = new ScanpackError(
    'bad-input',
    `Include ${quoted(name)} leads outside the including file's folder\n  to allow its folder, name it with --include-folder`,
    location,
  );
  if (candidates.length === 0) throw outside;
  for (const path of candidates) {
    const realPath = realPathOf(path);
    if (realPath === undefined) continue;
    if (!realFolders.some((folder) => isInside(folder, realPath))) throw outside;
    if (ancestry.includes(realPath)) throw new ScanpackError('bad-input', `${quoted(name)} includes itself`, location);
    if (!statSync(realPath).isFile()) throw new ScanpackError('file-error', `${quoted(name)} is not a file`, location);
    return { path, realPath };
  }
  throw new ScanpackError('file-error', `cannot find the included file ${quoted(name)}`, location);
}
