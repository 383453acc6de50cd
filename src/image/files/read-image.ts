/** Reads an image file of any type, which it tells from the content. */
import { ScanpackError } from '../../base/errors.js';
import { decodeText } from '../../base/files/decode-text.js';
import type { Image } from '../image.js';
import { ELF_MAGIC } from './elf-layout.js';
import { readImageBytes } from './image-bytes.js';
import { readIntelHex } from './intel-hex.js';
import { type Architecture, readElf } from './read-elf.js';
import { readSRecord } from './s-record.js';
import { SegmentCollector } from './segment-collector.js';

export interface ImageFile extends Image {
  type: 'elf' | 'hex' | 'srec' | 'binary';
  /** Only ELF says. */
  architecture?: Architecture;
}

const SAMPLE_BYTES = 4096;
const LEADING_COMMENTS = /^(?:(?:;|#|\/\/)[^\0\r\n]*[\r\n]+)+/;
const MAX_COMMENT_BYTES = 1 << 16;
/** No vector table or start-up code is printable for this long. */
const TEXT_BYTES = 64;

/** Anything at all is a valid binary, so a file that merely resembles another type is held to that type's rules. */
function recognise(bytes: Buffer): ImageFile['type'] | 'other text' {
  if (ELF_MAGIC.filter((byte, i) => bytes[i] === byte).length >= ELF_MAGIC.length - 1) return 'elf';
  const start = bytes.toString('latin1', 0, SAMPLE_BYTES);
  const afterComments = bytes
    .toString('latin1', 0, MAX_COMMENT_BYTES)
    .replace(LEADING_COMMENTS, '')
    .slice(0, TEXT_BYTES);
  const byteOrderMark = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;
  // Without its zero bytes, UTF-16 reads as ASCII.
  const sample = start.replace(byteOrderMark, '').replaceAll('\0', '');
  const mark = /^[ \t]*(:|S\d)[0-9a-f]{8}/im.exec(`${sample}\n${afterComments}`)?.[1];
  if (mark) return mark === ':' ? 'hex' : 'srec';
  if (!byteOrderMark.test(start) && /[^\t\r\n -~]/.test(start.slice(0, TEXT_BYTES))) return 'binary';
  if (/^\s*:/.test(sample)) return 'hex';
  return /^\s*S\d/.test(sample) ? 'srec' : 'other text';
}

/** A raw binary holds no addresses, and is loaded at `binaryAddress`. */
export async function readImage(path: string, { binaryAddress }: { binaryAddress: number }): Promise<ImageFile> {
  const bytes = await readImageBytes(path);
  const type = recognise(bytes);
  if (type === 'elf') return { type, ...readElf(bytes, path) };
  if (type === 'hex') return { type, ...readIntelHex(decodeText(bytes), path) };
  if (type === 'srec') return { type, ...readSRecord(decodeText(bytes), path) };
  if (type === 'other text') {
    const message = 'this is text, but not Intel HEX or S-records\n  an image is one of those, ELF, or a raw binary';
    throw new ScanpackError('bad-input', message, { file: path });
  }
  const collector = new SegmentCollector(path);
  collector.add(binaryAddress, bytes);
  return { type, segments: collector.finish(), sections: [], symbols: [] };
}
