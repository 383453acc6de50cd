/** A build folder passes only as it was built, since any of its files may be the one that is burned or compiled. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isFailedCheck, ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { type ChangedFile, changedFiles } from '../stored/checksums.js';
import { STREAM_BINARY, STREAM_TEXT } from '../stored/folder-contents.js';
import { IMAGE_NAMES } from '../stored/image-files.js';
import type { Manifest } from '../stored/manifest.js';
import type { SubjectOptions } from './subject.js';

const MOST_NAMES = 12;

export interface FolderState {
  /** Absent when the files that the verdict speaks for are as they were built. */
  failure?: ScanpackError;
  notes: string[];
}

function listOf(files: ChangedFile[]): string {
  const names = files.slice(0, MOST_NAMES).map(({ name, isMissing }) => (isMissing ? `${name} (missing)` : name));
  return names.join(', ') + (files.length > MOST_NAMES ? ` and ${grouped(files.length - MOST_NAMES)} more` : '');
}

function changeError(folder: string, [first, ...others]: ChangedFile[]): ScanpackError {
  const lines = [
    first.isMissing ? `${first.name} is missing from the build` : `${first.name} differs from the manifest's checksum`,
    ...(others.length > 0 ? [`not as built either: ${listOf(others)}`] : []),
    'build again, or judge a changed image with --image, and a changed stream with --stream',
  ];
  return new ScanpackError('changed-file', lines.join('\n  '), { file: join(folder, first.name) });
}

export async function folderState(
  folder: string,
  manifest: Manifest,
  { image, stream }: SubjectOptions,
): Promise<FolderState> {
  const isJudged = ({ name }: ChangedFile): boolean => {
    if (name === STREAM_BINARY) return stream === undefined;
    if (name === STREAM_TEXT) return stream === undefined && image === undefined;
    return image === undefined || manifest.cores.some(({ cubesFile }) => cubesFile === name);
  };
  const changed = await changedFiles(folder, manifest.files);
  const [judged, others] = [changed.filter(isJudged), changed.filter((file) => !isJudged(file))];
  const strays = IMAGE_NAMES.filter((name) => !(name in manifest.files) && existsSync(join(folder, name)));
  return {
    failure: judged.length > 0 ? changeError(folder, judged) : undefined,
    notes: [
      ...(others.length > 0 ? [`not as built, and no part of this verdict: ${listOf(others)}`] : []),
      ...(strays.length > 0 ? [`not of this build, and so not checked: ${strays.join(', ')}`] : []),
    ],
  };
}

/** A changed folder is still run, since a failed check says best what the change does. */
export async function failIfChanged<T>({ failure }: FolderState, run: Promise<T>): Promise<T> {
  if (!failure) return run;
  const error: unknown = await run.then(
    () => undefined,
    (thrown) => thrown,
  );
  if (!isFailedCheck(error)) throw failure;
  throw new ScanpackError(error.code, `${error.message}\n  ${failure.message}`, failure.location);
}
