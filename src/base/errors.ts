/** The one error type that scanpack throws on purpose. Anything else is a bug. */

const CHECK_CODES = [
  'region-overflow',
  'care-bit-mismatch',
  'missing-vectors',
  'stack-overflow',
  'bad-access',
  'unaligned-access',
  'illegal-instruction',
  'uninitialised-read',
  'timeout',
  'ring-overflow',
  'ring-underrun',
  'signature-mismatch',
  'engine-mismatch',
  'power-limit',
  'coverage-loss',
  'changed-file',
] as const;

/** The input was understood, and a check on it failed. */
export type CheckCode = (typeof CHECK_CODES)[number];

/** The work could not be done as asked. */
export type InputCode = 'usage' | 'bad-input' | 'unsupported' | 'limit-exceeded' | 'file-error' | 'missing-library';

export type ErrorCode = CheckCode | InputCode;

/** Lines and columns count from 1. */
export interface SourceLocation {
  file: string;
  line?: number;
  column?: number;
}

export class ScanpackError extends Error {
  override readonly name = 'ScanpackError';

  /** The first line of `message` is the cause; further lines, indented by two spaces, give context or a remedy. */
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly location?: SourceLocation,
  ) {
    super(message);
  }
}

export function isFailedCheck(error: unknown): error is ScanpackError {
  return error instanceof ScanpackError && (CHECK_CODES as readonly string[]).includes(error.code);
}

export function formatLocation({ file, line, column }: SourceLocation): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** Turns a failed system call into an error that names the file. Other errors pass through. */
export function fileError(error: unknown, action: 'read' | 'write', file: string): unknown {
  if (!(error instanceof Error) || !('syscall' in error)) return error;
  const cause = /^[A-Z0-9]+: ([^,]+)/.exec(error.message)?.[1] ?? error.message;
  return new ScanpackError('file-error', `cannot ${action}: ${cause}`, { file });
}
