/** A file's own text in a message: short, on one line, and with nothing that a terminal would act on. */
import { decodeNarrowText } from '../base/files/decode-text.js';

const LONGEST_QUOTE = 60;

/** With a code in place of each control character, and of each space that is not the plain one. */
export function visible(text: string): string {
  return text.replace(/(?! )[\p{C}\p{Z}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

export function quoted(text: string): string {
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return `"${visible(short)}"`;
}

/** The character that starts at `at`. */
export function quotedCharacter(bytes: Uint8Array, at: number): string {
  const length = Math.max(1, Math.clz32(~bytes[at] << 24));
  return quoted([...decodeNarrowText(bytes.subarray(at, at + length))][0]);
}
