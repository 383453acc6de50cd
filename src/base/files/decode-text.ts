/** Text as editors and shells save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a code page. */
import { isUtf8 } from 'node:buffer';

type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** Longer marks first: UTF-32LE's begins with UTF-16LE's. */
const BYTE_ORDER_MARKS: [TextEncoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Without a mark, UTF-16 shows in the zero byte of each ASCII character. */
export function detectEncoding(head: Uint8Array): { encoding: TextEncoding; markBytes: number } {
  for (const [encoding, mark] of BYTE_ORDER_MARKS) {
    if (mark.every((byte, i) => head[i] === byte)) return { encoding, markBytes: mark.length };
  }
  const units = Math.min(head.length >>> 1, 256);
  let little = 0;
  let big = 0;
  for (let i = 0; i < 2 * units; i += 2) {
    if (head[i] !== 0 && head[i + 1] === 0) little++;
    if (head[i] === 0 && head[i + 1] !== 0) big++;
  }
  if (little > units / 2) return { encoding: 'utf-16le', markBytes: 0 };
  return { encoding: big > units / 2 ? 'utf-16be' : 'utf-8', markBytes: 0 };
}

/** Decodes piece after piece; a character may be split between two. */
export function wideTextDecoder(encoding: Exclude<TextEncoding, 'utf-8'>): (piece: Uint8Array) => string {
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    const decoder = new TextDecoder(encoding);
    return (piece) => decoder.decode(piece, { stream: true });
  }
  let rest = Buffer.alloc(0);
  return (piece) => {
    const bytes = Buffer.concat([rest, piece]);
    rest = bytes.subarray(bytes.length & ~3);
    return Array.from({ length: bytes.length >>> 2 }, (_, i) => {
      const code = encoding === 'utf-32le' ? bytes.readUInt32LE(4 * i) : bytes.readUInt32BE(4 * i);
      return String.fromCodePoint(code <= 0x10ffff ? code : 0xfffd);
    }).join('');
  };
}

/** What is not UTF-8 is read as Latin-1. All code pages agree on ASCII, so only comments and names can suffer. */
export function decodeNarrowText(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The text of a small file, such as a SoC file. */
export function decodeText(bytes: Uint8Array): string {
  const { encoding, markBytes } = detectEncoding(bytes);
  const body = bytes.subarray(markBytes);
  return encoding === 'utf-8' ? decodeNarrowText(body) : wideTextDecoder(encoding)(body);
}
