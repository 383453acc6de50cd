/** Results go to standard output; progress, notes and errors go to standard error. */
import { formatLocation, isFailedCheck, ScanpackError } from '../base/errors.js';
import { discardUnfinished, watchUnfinished } from '../base/files/write-whole.js';
import { printable } from '../report/printable.js';

const Exit = { CHECK_FAILED: 1, BAD_INPUT: 2, INTERNAL: 70 } as const;
const SIGNAL_EXITS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** Read from the arguments themselves, since a usage error must be JSON too. */
export function wantsJson(): boolean {
  const end = process.argv.indexOf('--');
  return process.argv.slice(0, end < 0 ? undefined : end).includes('--json');
}

const printableLines = (text: string): string => text.split('\n').map(printable).join('\n');

export function printNotes(notes: string[] = []): void {
  for (const note of notes) process.stderr.write(`note: ${printableLines(note)}\n`);
}

const commandNotes: string[] = [];

/** A note on the command line itself. It is printed at once, since it may explain a failure. */
export function addCommandNote(note: string): void {
  commandNotes.push(note);
  printNotes([note]);
}

/** `result` is printed with `--json`, and `lines` without. */
export function succeed(result: { ok: true; notes?: string[] }, lines: string[]): void {
  printNotes(result.notes);
  const noted = commandNotes.length > 0 ? { ...result, notes: [...commandNotes, ...(result.notes ?? [])] } : result;
  process.stdout.write(`${wantsJson() ? JSON.stringify(noted) : lines.map(printableLines).join('\n')}\n`);
}

/** The code ends the first line, so that the `file:line:column: error:` in front stays as editors parse it. */
function printError(prefix: string, message: string, code: string): void {
  const [cause, ...context] = printableLines(message).split('\n');
  process.stderr.write(`${[`${prefix}error: ${cause} [${code}]`, ...context].join('\n')}\n`);
}

export function fail(error: unknown): void {
  const known = error instanceof ScanpackError;
  const cause = error instanceof Error ? error.message : String(error);
  const message = known ? cause : `${cause}\n  this is a fault in scanpack; SCANPACK_DEBUG=1 shows where`;
  const location = known ? error.location : undefined;
  const prefix = location ? `${printable(formatLocation(location))}: ` : '';
  const code = known ? error.code : 'internal';
  printError(prefix, message, code);
  if (process.env.SCANPACK_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  if (wantsJson()) {
    const described = { code, message: prefix + message, ...location };
    process.stdout.write(`${JSON.stringify({ ok: false, error: described })}\n`);
  }
  process.exitCode = isFailedCheck(error) ? Exit.CHECK_FAILED : known ? Exit.BAD_INPUT : Exit.INTERNAL;
}

/** A signal is caught only while there is something to clean up. At other times it ends the process at once. */
export function handleInterrupts(): void {
  const interrupt = (signal: keyof typeof SIGNAL_EXITS): never => {
    discardUnfinished();
    process.exit(SIGNAL_EXITS[signal]);
  };
  watchUnfinished((any) => {
    for (const signal of Object.keys(SIGNAL_EXITS)) {
      process.off(signal, interrupt);
      if (any) process.on(signal, interrupt);
    }
  });
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, is no failure.
    if (error.code === 'EPIPE') return;
    printError('', `cannot write to standard output: ${error.code}`, 'file-error');
    process.exitCode = Exit.BAD_INPUT;
  });
}
