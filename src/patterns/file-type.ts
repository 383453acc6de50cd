/** Tells the types of pattern file apart by how they begin. */
import { ScanpackError } from '../base/errors.js';
import type { TextWindow } from '../text/text-window.js';

export type FileType = 'cubes' | 'stil' | 'tessent' | 'fan' | 'atalanta' | 'fault';

/** Enough for a long header of comments, or for the names of 100,000 flip-flops. */
const HEAD_BYTES = 2 ** 22;

const OTHER_FILES: [signature: string, cause: string][] = [
  ['\x89SPK', 'this is an .spk file: `scanpack unpack` gives its vectors'],
  ['\x7fELF', 'this is an ELF image, not a pattern file'],
  ['PK\x03\x04', 'this is a zip archive or a spreadsheet: unpack it, or save it as text'],
  ['\xfd7zXZ', 'this is compressed with xz: unpack it, or use gzip'],
  ['BZh91AY', 'this is compressed with bzip2: unpack it, or use gzip'],
  ['\x28\xb5\x2f\xfd', 'this is compressed with zstd: unpack it, or use gzip'],
];

function afterComments(head: string): string {
  const skippable = /\s+|\/\/.*|\/\*[\s\S]*?\*\/|Ann\s*\{\*[\s\S]*?\*\}/y;
  let start = 0;
  while (skippable.test(head)) start = skippable.lastIndex;
  return head.slice(start, start + 200);
}

function typeOf(head: string): FileType | undefined {
  const opening = afterComments(head);
  if (/^(?:STIL\s*(?:\d+\.\d+\s*[;{/A]|\/[/*]|\d+\.\d+\s*$)|(?:Header|Signals)\s*\{)/.test(opening)) return 'stil';
  if (/^(?:ASCII_PATTERN_FILE_VERSION|SETUP)\s*=/i.test(opening)) return 'tessent';
  if (/^\{\s*"\w+"\s*:/.test(opening)) return 'fault';
  if (/^[01xXN-]{16}/.test(opening)) return 'cubes';
  if (/^[ \t]{0,80}_(?:num_of_)?pattern_\d/m.test(head)) return 'fan';
  if (/^[ \t]{0,80}\d{1,9}[ \t]?:[ \t]{0,8}[01xX]+(?:[ \t]{1,8}[01xX]+)?[ \t]{0,80}$/m.test(head)) return 'atalanta';
  return undefined;
}

export async function detectFileType(window: TextWindow): Promise<FileType> {
  for (;;) {
    await window.extend(1);
    const head = window.bytes.toString('latin1', 0, HEAD_BYTES);
    const other = OTHER_FILES.find(([signature]) => head.startsWith(signature));
    if (other) throw new ScanpackError('bad-input', other[1], { file: window.file });
    const type = typeOf(head);
    if (type || window.complete || window.bytes.length >= HEAD_BYTES) return type ?? 'cubes';
  }
}
