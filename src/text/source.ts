/** A text that is held whole, such as a netlist or a library, so that a byte offset can stand for a location. */
import { type InputCode, ScanpackError, type SourceLocation } from '../base/errors.js';
import { decodeNarrowText } from '../base/files/decode-text.js';
import { grouped } from '../base/numbers.js';
import { textChunks } from './text-chunks.js';

const MAX_BYTES = 2 ** 28;
const LF = 10;

export class SourceText {
  /** `base` is the offset of its first byte. Texts that are read together count their offsets on from each other. */
  constructor(
    readonly file: string,
    readonly bytes: Buffer,
    readonly base = 0,
  ) {}

  textBetween(start: number, end: number): string {
    return decodeNarrowText(this.bytes.subarray(start - this.base, end - this.base));
  }

  /** What was not read from the text has no offset, and is located by the file alone. */
  locate(offset: number | undefined): SourceLocation {
    const { file, bytes } = this;
    if (offset === undefined) return { file };
    const at = offset - this.base;
    let line = 1;
    let lineStart = 0;
    for (let feed = bytes.indexOf(LF); feed >= 0 && feed < at; feed = bytes.indexOf(LF, lineStart)) {
      line++;
      lineStart = feed + 1;
    }
    return { file, line, column: at - lineStart + 1 };
  }

  error(offset: number | undefined, message: string, code: InputCode = 'bad-input'): ScanpackError {
    return new ScanpackError(code, message, this.locate(offset));
  }
}

/** Tells where an offset lies, in one text or in several. */
export type Locator = Pick<SourceText, 'locate' | 'error'>;

export function locatorOf(texts: SourceText[]): Locator {
  const textAt = (offset = 0): SourceText => texts.findLast(({ base }) => base <= offset) ?? texts[0];
  return {
    locate: (offset) => textAt(offset).locate(offset),
    error: (offset, message, code) => textAt(offset).error(offset, message, code),
  };
}

/** For an error at `here` that points to `other`: "on line 7", with the file if that is another. */
export function onLine(locator: Locator, other: number | undefined, here: number | undefined): string {
  const { file, line } = locator.locate(other);
  return `on line ${line}${file === locator.locate(here).file ? '' : ` of ${file}`}`;
}

export async function readSource(file: string, base = 0): Promise<SourceText> {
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
  return new SourceText(file, Buffer.concat(chunks), base);
}
