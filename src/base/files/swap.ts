/**
 * Renames many files as one step. The renames are listed in a journal first, so that they can be undone after a failure,
 * or by the next process if this one is killed. All is synchronous, so an interrupt comes before a swap or after it.
 */
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileError, ScanpackError } from '../errors.js';
import { abandon } from './folder-lock.js';

const JOURNAL = 'journal.json';
/** Starts a path in the work folder, whose name changes with its owner. Other paths count from the folder above it. */
export const WORK = '<work>/';

export type Move = [from: string, to: string];

export const isTaken = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

const locate = (work: string, path: string): string =>
  path.startsWith(WORK) ? join(work, path.slice(WORK.length)) : join(dirname(work), path);

const staysInside = (path: unknown): boolean =>
  typeof path === 'string' && !isAbsolute(path) && !path.split(/[/\\]/).includes('..');

/** Without a whole journal, the swap has either not begun or is complete. */
function readJournal(work: string): Move[] {
  if (!isTaken(join(work, JOURNAL))) return [];
  const text = readFileSync(join(work, JOURNAL), 'utf8');
  try {
    const moves: Move[] = JSON.parse(text);
    return moves.every(([from, to]) => staysInside(from) && staysInside(to)) ? moves : [];
  } catch {
    return [];
  }
}

/** Takes back what an unfinished swap did. May itself be cut short and repeated. */
export function undoSwap(work: string): void {
  const moves = readJournal(work);
  for (let left = moves.length - 1; left >= 0; left--) {
    const [from, to] = moves[left].map((path) => locate(work, path));
    if (isTaken(to) && !isTaken(from)) renameSync(to, from);
  }
  rmSync(join(work, JOURNAL), { force: true });
}

function move(work: string, [from, to]: Move): void {
  try {
    const parent = dirname(locate(work, to));
    if (!isTaken(parent)) mkdirSync(parent);
    renameSync(locate(work, from), locate(work, to));
  } catch (error) {
    throw fileError(error, 'write', locate(work, from.startsWith(WORK) ? to : from));
  }
}

/** `work` is the work folder of a lock. Nothing may be at a move's target when its turn comes. */
export function swap(work: string, moves: Move[]): void {
  writeFileSync(join(work, JOURNAL), JSON.stringify(moves));
  try {
    for (const each of moves) move(work, each);
    rmSync(join(work, JOURNAL));
  } catch (error) {
    try {
      undoSwap(work);
    } catch {
      const kept = `the earlier files are kept in ${abandon(work)}, and the next build puts them back`;
      throw new ScanpackError('file-error', `${(error as Error).message}\n  ${kept}`, { file: dirname(work) });
    }
    throw error;
  }
}
