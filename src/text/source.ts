/** A text that is held whole, such as a netlist or a library, so that a byte offset can stand for a location. */
import { type InputCode, ScanpackError, type SourceLocation } from '../base/errors.js';
import { decodeNarrowText } from '../base/files/decode-text.js';
import { grouped } from '../base/numbers.js';
import { textChunks } from './text-chunks.js';

const MAX_BYTES = 2 ** 28;
const LF = 10;

export class SourceText {
  constructor(
    readonly file: string,
    readonly bytes: Buffer,
  ) {}

  textBetween(start: number, end: number): string {
    return decodeNarrowText(this.bytes.subarray(start, end));
  }

  /** What was not read from the text has no offset, and is located by the file alone. */
  locate(offset: number | undefined): SourceLocation {
    const { file, bytes } = this;
    if (offset === undefined) return { file };
    let line = 1;
    let lineStart = 0;
    for (let feed = bytes.indexOf(LF); feed >= 0 && feed < offset; feed = bytes.indexOf(LF, lineStart)) {
      line++;
      lineStart = feed + 1;
    }
    return { file, line, column: offset - lineStart + 1 };
  }

  error(offset: number | undefined, message: string, code: InputCode = 'bad-input'): ScanpackError {
    return new ScanpackError(code, message, this.locate(offset));
  }
}

export async function readSource(file: string): Promise<SourceText> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of textChunks(file)) {
    if (chunk.includes(0)) throw new ScanpackError('bad-input', 'this is not a text file', { file });
    length += chunk.length;
    if (length > MAX_BYTES) {
      throw new ScanpackError('limit-exceeded', `the file has more than ${grouped(MAX_BYTES)} bytes of text`, { file });
    }
    chunks.push(Buffer.from(chunk));
  }
  return new SourceText(file, Buffer.concat(chunks));
}
