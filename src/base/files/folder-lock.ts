/**
 * Lets one process at a time change a folder. Each claims it with a work folder inside, named for its machine and
 * process, and holds the lock if it then sees no other live claim. Two that see each other both withdraw and try again.
 */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readlinkSync, renameSync, rmdirSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withTemporary } from './write-whole.js';

const PREFIX = '.scanpack-lock-';
const CLAIM = /^\.scanpack-lock-(\w+)-(\d+)-[\da-f-]{36}$/;
const NO_PROCESS = 0;
const RETRY_MS = 100;
const HEARTBEAT_MS = 2000;
/** A process on another machine shows only by its heartbeat. NFS may cache a file's times for a minute. */
const SILENCE_MS = 120_000;

/** Containers may share a host name, and yet number their processes apart. */
function machineName(): string {
  const numbering = existsSync('/proc/self/ns/pid') ? readlinkSync('/proc/self/ns/pid') : '';
  return createHash('sha256').update(`${hostname()} ${numbering}`).digest('hex').slice(0, 12);
}

const claimName = (pid: number): string => `${PREFIX}${machineName()}-${pid}-${randomUUID()}`;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** `now` is the file system's time, since a file server's clock may differ from this machine's. */
function isLive(folder: string, claim: string, now: number): boolean {
  const [, machine, pid] = CLAIM.exec(claim) as RegExpExecArray;
  if (Number(pid) === NO_PROCESS || (machine === machineName() && !isRunning(Number(pid)))) return false;
  const entry = statSync(join(folder, claim), { throwIfNoEntry: false });
  return entry !== undefined && now - entry.ctimeMs < SILENCE_MS;
}

export function claimsOn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => CLAIM.test(name));
  } catch {
    return [];
  }
}

/** Keeps a work folder past its owner's end, for the next owner to find. Gives its new path. */
export function abandon(work: string): string {
  const path = join(dirname(work), claimName(NO_PROCESS));
  renameSync(work, path);
  return path;
}

/** One at a time: a recursive mkdir never returns on a file system that answers ENOENT. */
function makeFolders(path: string, made: string[]): void {
  if (existsSync(path)) return;
  makeFolders(dirname(path), made);
  try {
    mkdirSync(path);
    made.unshift(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something, or is gone.
  }
}

function beat(work: string): void {
  try {
    utimesSync(work, new Date(), new Date());
  } catch {
    // The lock was taken over, which its next use will show.
  }
}

/**
 * Waits for the lock, and lends `use` an empty work folder, with those that dead owners left. An owner that was only
 * stopped finds its work folder gone, and so fails. `folder` is made if need be, and removed again if it stays empty.
 */
export async function withFolderLock<T>(
  folder: string,
  use: (work: string, abandoned: string[]) => Promise<T>,
): Promise<T> {
  const made: string[] = [];
  const unmake = (): void => made.forEach(removeIfEmpty);
  const attempt = async (work: string): Promise<{ value: T } | undefined> => {
    makeFolders(resolve(folder), made);
    mkdirSync(work);
    const now = statSync(work).ctimeMs;
    const others = claimsOn(folder).filter((claim) => join(folder, claim) !== work);
    if (others.some((claim) => isLive(folder, claim, now))) return undefined;
    const abandoned = others.map((claim) => join(folder, claim)).filter((path) => existsSync(path));
    const heartbeat = setInterval(beat, HEARTBEAT_MS, work).unref();
    try {
      return { value: await use(work, abandoned.map(abandon)) };
    } finally {
      clearInterval(heartbeat);
    }
  };
  try {
    for (;;) {
      const outcome = await withTemporary(join(folder, claimName(process.pid)), attempt, unmake);
      if (outcome) return outcome.value;
      await sleep(RETRY_MS * (0.5 + Math.random()));
    }
  } finally {
    unmake();
  }
}
