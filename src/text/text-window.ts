/** A window that slides over a text of any length. Readers work on its bytes and ask for more when they run out. */
import type { SourceLocation } from '../base/errors.js';
import { checkCount, TEXT_LIMITS } from './limits.js';
import type { Chunks } from './text-chunks.js';

async function* noChunks(): Chunks {}

export class TextWindow {
  /** The text in view. It moves at each `extend`. */
  bytes: Buffer = Buffer.alloc(0);
  /** Where the text that is still needed starts in `bytes`. The reader moves it forward. */
  start = 0;
  /** Nothing follows `bytes`. */
  complete = false;
  /** How many bytes came before `bytes`. */
  passed = 0;
  private storage: Buffer = Buffer.alloc(0);

  constructor(
    readonly file: string,
    private readonly chunks: Chunks,
  ) {}

  /** Over a text that is in memory already. */
  static over(file: string, bytes: Buffer, start: number): TextWindow {
    const window = new TextWindow(file, noChunks());
    window.bytes = bytes;
    window.start = start;
    window.complete = true;
    return window;
  }

  /** Drops what lies before `start` and at least doubles the rest, so that a reader that starts over stays linear. */
  async extend(line: number): Promise<void> {
    const locate = (): SourceLocation => ({ file: this.file, line });
    const kept = this.bytes.length - this.start;
    checkCount(TEXT_LIMITS.statementBytes, kept, locate);
    this.storage.copyWithin(0, this.start, this.bytes.length);
    this.passed += this.start;
    this.start = 0;
    let length = kept;
    while (!this.complete && length <= Math.min(2 * kept, TEXT_LIMITS.statementBytes.most)) {
      const { value: chunk } = await this.chunks.next();
      if (chunk) length = this.append(chunk, length, 2 * kept);
      else this.complete = true;
    }
    this.bytes = this.storage.subarray(0, length);
    checkCount(TEXT_LIMITS.textBytes, this.passed + length, locate);
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  private append(chunk: Buffer, at: number, goal: number): number {
    if (at + chunk.length > this.storage.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(at, goal) + 2 * chunk.length);
      this.storage.copy(larger, 0, 0, at);
      this.storage = larger;
    }
    return at + chunk.copy(this.storage, at);
  }
}

/** Calls `visit` for each line, without its LF or CRLF. Lines count from 1. */
export async function forEachLine(
  window: TextWindow,
  visit: (bytes: Buffer, start: number, end: number, line: number) => void,
): Promise<void> {
  for (let line = 1; ; ) {
    const { bytes, start } = window;
    const feed = bytes.indexOf(10, start);
    if (feed < 0 && !window.complete) {
      await window.extend(line);
      continue;
    }
    if (line > TEXT_LIMITS.lines.most) checkCount(TEXT_LIMITS.lines, line, () => ({ file: window.file, line }));
    const end = feed < 0 ? bytes.length : feed;
    visit(bytes, start, end > start && bytes[end - 1] === 13 ? end - 1 : end, line++);
    if (feed < 0) return;
    window.start = feed + 1;
  }
}
