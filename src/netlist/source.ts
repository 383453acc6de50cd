/** The text of a netlist or a library, and errors that point into it. */
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { type InputCode, ScanpackError, type SourceLocation } from '../base/errors.js';
import { decodeText } from '../base/files/decode-text.js';
import { readWhole } from '../base/files/read-whole.js';
import { grouped } from '../base/numbers.js';

const MAX_BYTES = 2 ** 28;

export class Source {
  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  lineAt(offset: number): number {
    let line = 1;
    for (let at = this.text.indexOf('\n'); at >= 0 && at < offset; at = this.text.indexOf('\n', at + 1)) line++;
    return line;
  }

  locate(offset: number): SourceLocation {
    const lineStart = offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
    return { file: this.file, line: this.lineAt(offset), column: offset - lineStart + 1 };
  }

  error(offset: number, message: string, code: InputCode = 'bad-input'): ScanpackError {
    return new ScanpackError(code, message, this.locate(offset));
  }
}

async function inflate(file: string, bytes: Buffer): Promise<Buffer> {
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    if (error instanceof RangeError) {
      throw new ScanpackError('limit-exceeded', `the file unpacks to more than ${grouped(MAX_BYTES)} bytes`, { file });
    }
    throw new ScanpackError('bad-input', `damaged gzip data: ${(error as Error).message}`, { file });
  }
}

export async function readSource(file: string): Promise<Source> {
  const bytes = await readWhole(file, MAX_BYTES);
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const text = decodeText(isGzip ? await inflate(file, bytes) : bytes);
  if (text.includes('\0')) throw new ScanpackError('bad-input', 'this is not a text file', { file });
  return new Source(file, text);
}
