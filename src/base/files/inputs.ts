/**
 * Keeps a command from writing over a file that it reads. Readers announce each file, since only they know what a file
 * includes, and writers announce theirs. Whichever comes second is refused. Links and other names count as the file.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ScanpackError } from '../errors.js';

interface Files {
  inputs: Set<string>;
  /** The inputs that have a name, in full. */
  paths: Set<string>;
  /** Each with the error to refuse it with. */
  outputs: Map<string, ScanpackError>;
}

export const STANDARD_INPUT = 0;

const current = new AsyncLocalStorage<Files | undefined>();

/** Devices and pipes lose nothing by being written, and have none. */
function identityOf(file: string | typeof STANDARD_INPUT): string | undefined {
  try {
    const entry = file === STANDARD_INPUT ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return entry.isFile() ? `${entry.dev} ${entry.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Within another such call, `work` shares its files. */
export function guardingInputs<T>(work: () => T): T {
  return current.getStore() ? work() : current.run({ inputs: new Set(), paths: new Set(), outputs: new Map() }, work);
}

/** For reading what is itself an output, such as an earlier build's manifest. */
export function unguarded<T>(work: () => T): T {
  return current.run(undefined, work);
}

export function declareInput(file: string | typeof STANDARD_INPUT): void {
  const files = current.getStore();
  const identity = files && identityOf(file);
  if (!identity) return;
  files.inputs.add(identity);
  if (file !== STANDARD_INPUT) files.paths.add(resolve(file));
  const refusal = files.outputs.get(identity);
  if (refusal) throw refusal;
}

/** The files that have been read so far. */
export const inputPaths = (): string[] => [...(current.getStore()?.paths ?? [])];

const OVERWRITES = 'the output would overwrite an input';

/** For a file that is about to be replaced, after which its identity may pass to another file. */
export function refuseIfInput(file: string, cause = OVERWRITES): void {
  if (current.getStore()?.inputs.has(identityOf(file) ?? '')) throw new ScanpackError('usage', cause, { file });
}

/** For a file that will be replaced later, so that the refusal comes before the long work. */
export function declareOutput(file: string, cause = OVERWRITES): void {
  refuseIfInput(file, cause);
  const identity = identityOf(file);
  if (identity) current.getStore()?.outputs.set(identity, new ScanpackError('usage', cause, { file }));
}
