/** A file's own text in a message: short, on one line, and with nothing that a terminal would act on. */
import { decodeNarrowText } from '../base/files/decode-text.js';

const LONGEST_QUOTE = 60;

export function quoted(text: string): string {
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return `"${short.replace(/\p{C}/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}"`;
}

/** The character that starts at `at`. */
export function quotedCharacter(bytes: Uint8Array, at: number): string {
  const length = Math.max(1, Math.clz32(~bytes[at] << 24));
  return quoted([...decodeNarrowText(bytes.subarray(at, at + length))][0]);
}
